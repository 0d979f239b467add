"""Compressed depth gives the cloud that the raw image gives."""

import io
import itertools
import struct

import numpy as np
import pytest
from PIL import Image

from cornerwise.parameters.command_line import resolve
from cornerwise.replay import read_log
from cornerwise_core.errors import InputError
from support.bags import Bag

RANDOM = np.random.default_rng(0)
MILLIMETRES = (RANDOM.integers(500, 4000, (12, 16)) * (RANDOM.random((12, 16)) < 0.7)).astype("<u2")
A, B = 10100.0, -1009.0  # what image_transport uses for a greatest depth of 10 m
INVERSE = np.where(MILLIMETRES, A / np.maximum(MILLIMETRES / 1000, 0.1) + B, 0).round().astype("<u2")
CONFIG = struct.pack("<iff", 0, A, B)


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


def rvl(pixels):
    numbers = []
    previous = 0
    rest = pixels.ravel().tolist()
    while rest:
        zeros = len(list(itertools.takewhile(lambda value: not value, rest)))
        run = list(itertools.takewhile(bool, rest[zeros:]))
        rest = rest[zeros + len(run) :]
        numbers += [zeros, len(run)]
        for value in run:
            numbers.append(2 * (value - previous) if value >= previous else 2 * (previous - value) - 1)
            previous = value
    digits = ""
    for number in numbers:
        *first, last = map(int, reversed(f"{number:o}"))
        digits += "".join(f"{digit + 8:x}" for digit in first) + str(last)
    words = [int(digits[i : i + 8].ljust(8, "0"), 16) for i in range(0, len(digits), 8)]
    return struct.pack(f"<II{len(words)}I", *pixels.shape[::-1], *words)


def clouds(path, version, images):
    bag = Bag(path, version)
    header = bag.header(0, "base_link")
    matrix = {"k" if version == 2 else "K": np.array([10.0, 0, 8, 0, 10, 6, 0, 0, 1])}
    with bag.writer:
        for ending, form, data in images:
            fields = {"header": header, "data": np.frombuffer(data, np.uint8)}
            if ending:
                image = bag.make("sensor_msgs/msg/CompressedImage", format=form, **fields)
            else:
                image = bag.make("sensor_msgs/msg/Image", height=12, width=16, step=32, encoding=form, **fields)
            bag.write("/eye/depth/image" + ending, 0, image)
        bag.write("/eye/depth/camera_info", 0.1, bag.make("sensor_msgs/msg/CameraInfo", **matrix))
    return [each.data.points for each in read_log(path, resolve(None, None, ["sensors=depth"]))]


RAW = "", "16UC1", MILLIMETRES.tobytes()
FORMS = [
    ("/compressedDepth", "16UC1; compressedDepth", CONFIG + png(MILLIMETRES)),
    ("/compressedDepth", "16UC1; compressedDepth png", CONFIG + png(MILLIMETRES)),
    ("/compressedDepth", "16UC1; compressedDepth rvl", CONFIG + rvl(MILLIMETRES)),
    ("/compressedDepth", "32FC1; compressedDepth png", CONFIG + png(INVERSE)),
    ("/compressedDepth", "32FC1; compressedDepth rvl", CONFIG + rvl(INVERSE)),
    ("/compressed", "16UC1; png compressed mono16", png(MILLIMETRES)),
]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("image", FORMS, ids=lambda image: image[1])
def test_each_form_gives_the_raw_image_s_cloud(tmp_path, version, image):
    (expected,) = clouds(tmp_path / "raw", version, [RAW])
    (cloud,) = clouds(tmp_path / "compressed", version, [image])
    assert len(expected) > 100
    assert cloud == pytest.approx(expected, abs=0.002, nan_ok=True)


def test_an_image_that_was_recorded_in_three_forms_is_read_once(tmp_path):
    assert len(clouds(tmp_path / "bag", 2, [RAW, FORMS[0], FORMS[-1]])) == 1


@pytest.mark.parametrize(
    "image",
    [
        *((ending, form, data[:-60]) for ending, form, data in FORMS[1:3]),
        ("/compressedDepth", "16UC1; compressedDepth png", b""),
        ("/compressed", "mono8; png compressed", png(MILLIMETRES.astype(np.uint8))),
    ],
    ids=["cut png", "cut rvl", "empty", "8 bits"],
)
def test_an_image_that_is_not_depth_is_refused_with_its_format(tmp_path, image):
    with pytest.raises(InputError, match=f"in the format '{image[1]}', is not 16-bit depth"):
        clouds(tmp_path / "bag", 2, [image])
