"""Every spelling of a sensor's data gives the same reading."""

import array

import numpy as np
import pytest
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2, PointField

from cornerwise_core.errors import InputError
from cornerwise_core.sensors import from_messages
from cornerwise_core.spatial.transforms import Transform

INFO = CameraInfo(width=2, height=2, k=[2.0, 0, 0.5, 0, 2.0, 0.5, 0, 0, 1])
DEPTHS = np.array([[1.0, 2.0], [0.0, 4.0]])
POINTS = np.array([[-0.25, -0.25, 1], [0.5, -0.5, 2], [1, 1, 4]])


def image(pixels, encoding, padding=0):
    rows = np.pad(pixels, ((0, 0), (0, padding))).astype(pixels.dtype)
    data = array.array("B", rows.tobytes())
    return Image(
        height=2,
        width=2,
        encoding=encoding,
        step=rows.strides[0],
        is_bigendian=int(pixels.dtype.str[0] == ">"),
        data=data,
    )


@pytest.mark.parametrize(
    "message",
    [
        image((1000 * DEPTHS).astype("<u2"), "16UC1"),
        image((1000 * DEPTHS).astype(">u2"), "16UC1", padding=3),
        image(np.where(DEPTHS, DEPTHS, np.nan).astype("<f4"), "32FC1"),
    ],
)
def test_depth_images(message):
    assert from_messages.read_depth_image(message, INFO, Transform(), "").cloud().points == pytest.approx(POINTS)


@pytest.mark.parametrize(
    ("message", "info", "cause"),
    [
        (image(DEPTHS, "rgb8"), INFO, "expected one of 16UC1"),
        (image(DEPTHS.astype("<f4"), "32FC1"), CameraInfo(), "calibrate"),
        (image(DEPTHS.astype("<u2"), "32FC1"), INFO, "8 bytes are not 2 rows of 2 pixels"),
    ],
)
def test_a_bad_depth_image_is_refused(message, info, cause):
    with pytest.raises(InputError, match=cause):
        from_messages.read_depth_image(message, info, Transform(), "")


def test_a_cloud_with_extra_fields_holes_and_padded_rows():
    table = np.full((2, 11), 7, "<f4")
    table[:, [1, 2, 3, 6, 7, 8]] = np.vstack([POINTS[:2], [np.nan] * 3, POINTS[2]]).reshape(2, 6)
    fields = [PointField(name=name, offset=4 * i, datatype=7, count=1) for i, name in enumerate(["rgb", "x", "y", "z"])]
    message = PointCloud2(
        height=2, width=2, fields=fields, point_step=20, row_step=44, data=array.array("B", table.tobytes())
    )
    assert from_messages.read_cloud(message, Transform(), "").points == pytest.approx(POINTS)


def test_a_laser_that_is_upside_down_or_turns_the_other_way():
    def points(start, step, ranges, mount):
        message = LaserScan(angle_min=start, angle_increment=step, range_max=9.0, ranges=ranges)
        return from_messages.read_scan(message, mount, "").points

    usual = points(-0.1, 0.2, [1.0, 2.0, 3.0], Transform())
    assert points(0.3, -0.2, [3.0, 2.0, 1.0], Transform()) == pytest.approx(usual, abs=1e-6)
    assert points(-0.3, 0.2, [3.0, 2.0, 1.0], Transform(rotation=(1.0, 0.0, 0.0, 0.0))) == pytest.approx(
        usual, abs=1e-6
    )


@pytest.mark.parametrize(
    ("read", "cause"),
    [
        (lambda: scan(ranges=[1.0] * 100_001), "100,001 beams is over the limit of 100,000"),
        (lambda: scan(angle_increment=1e-9), "3 beams are 1e-09 rad apart"),
        (lambda: scan(angle_increment=float("nan")), "nan rad apart"),
        (lambda: scan(ranges=[]), "it has 0 ranges"),
        (lambda: scan(range_max=0.0), "its range_max is 0;"),
        (lambda: scan(angle_min=np.nan), "its angle_min is nan"),
        (
            lambda: from_messages.read_depth_image(
                Image(width=5000, height=5000, encoding="16UC1"), INFO, Transform(), ""
            ),
            "5,000 x 5,000 is over the limit of 20,000,000",
        ),
        (
            lambda: from_messages.read_cloud(PointCloud2(width=2**31, height=2), Transform(), ""),
            "2,147,483,648 x 2 is over the limit of 10,000,000",
        ),
    ],
)
def test_what_is_past_a_limit_is_refused_by_name(read, cause):
    with pytest.raises(InputError, match=cause):
        read()


def scan(**fields):
    usual = {"angle_increment": 0.1, "range_max": 9.0, "ranges": [1.0, 2.0, 3.0]}
    return from_messages.read_scan(LaserScan(**usual | fields), Transform(), "")


def test_a_scanner_that_claims_to_see_for_ever_has_a_finite_range():
    assert scan(range_max=float("inf")).range_max == 500
