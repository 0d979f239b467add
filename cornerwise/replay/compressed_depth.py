"""Depth images as image_transport compresses them: PNG or RVL, of millimetres or of inverse depth."""

import io
import struct
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Ints
from cornerwise_core.io.size_limits import DEPTH_PIXELS

TRANSPORTS = ("compressedDepth", "compressed")  # the last part of such a topic's name

_PNG_MAGIC = b"\x89PNG"
_CONFIG = struct.Struct("<4xff")  # a and b, in depth = a / (value - b)
_RVL_SIZE = struct.Struct("<II")  # columns, rows


class RawImage(NamedTuple):
    """The fields of a sensor_msgs/Image."""

    header: Any
    height: int
    width: int
    encoding: str
    step: int
    data: bytes
    is_bigendian: bool = False


def decompress(message: Any) -> RawImage:
    """A sensor_msgs/CompressedImage. Raises InputError."""
    data = bytes(message.data)
    encoding, _, codec = message.format.partition(";")
    try:
        if "compressedDepth" not in codec or data.startswith(_PNG_MAGIC):
            pixels = _read_png(data)
        else:
            body = data[_CONFIG.size :]
            pixels = _read_rvl(body) if "rvl" in codec else _read_png(body)
            if encoding == "32FC1":
                scale, offset = _CONFIG.unpack_from(data)
                with np.errstate(all="ignore"):
                    pixels = np.where(pixels > 0, scale / (pixels - offset), np.nan).astype("<f4")
    except (OSError, ValueError, IndexError, SyntaxError, struct.error, Image.DecompressionBombError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"its image, in the format '{message.format}', is not 16-bit depth as PNG or RVL") from None
    height, width = pixels.shape
    encoding = "32FC1" if pixels.dtype.kind == "f" else "16UC1"
    return RawImage(message.header, height, width, encoding, width * pixels.itemsize, pixels.tobytes())


def _read_png(data: bytes) -> Ints:
    with Image.open(io.BytesIO(data), formats=["PNG"]) as image:
        _check_size(*image.size)
        if not image.mode.startswith("I"):
            raise ValueError(image.mode)
        return np.asarray(image).astype("<u2")


def _read_rvl(data: bytes) -> Ints:
    """Wilson's code (2017): a count of zeros, a count of other pixels, the step to each of those, and so on."""
    width, height = _RVL_SIZE.unpack_from(data)
    _check_size(width, height)
    numbers = _read_numbers(data[_RVL_SIZE.size :])
    has_depth = np.zeros(width * height, bool)
    is_step = np.zeros(len(numbers), bool)
    pixel = 0
    index = 0
    while pixel < len(has_depth):
        zeros, count = numbers[index : index + 2].tolist()
        has_depth[pixel + zeros : pixel + zeros + count] = True
        is_step[index + 2 : index + 2 + count] = True
        pixel += zeros + count
        index += 2 + count
    zigzag = numbers[is_step]  # 0, -1, 1, -2, ... are written as 0, 1, 2, 3, ...
    pixels = np.zeros(len(has_depth), "<u2")
    pixels[has_depth] = np.cumsum((zigzag >> 1) ^ -(zigzag & 1))
    return pixels.reshape(height, width)


def _read_numbers(data: bytes) -> Ints:
    """Each nibble has three bits of a number, lowest first, and a bit for "more". A word begins at its top nibble."""
    octets = np.frombuffer(data, "<u4", len(data) // 4).astype(">u4").view(np.uint8)
    nibbles = np.column_stack([octets >> 4, octets & 15]).ravel()
    ends = np.flatnonzero(nibbles < 8) + 1
    starts = np.r_[0, ends[:-1]]
    places = np.arange(ends[-1]) - np.repeat(starts, ends - starts)
    if places.max() > 10:
        raise ValueError("a number has more than 32 bits")
    return np.add.reduceat((nibbles[: ends[-1]] & 7).astype(np.int64) << 3 * places, starts)


def _check_size(width: int, height: int) -> None:
    DEPTH_PIXELS.check(width * height, f"an image of {width:,} x {height:,}")
