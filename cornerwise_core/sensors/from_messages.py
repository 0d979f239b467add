"""Reads sensor messages, whether they come from rclpy or out of a bag. Each reader raises InputError."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from cornerwise_core.io.size_limits import CLOUD_POINTS, DEPTH_PIXELS, LASER_BEAMS, Limit
from cornerwise_core.sensors.depth import Cloud, DepthImage, Intrinsics
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.spatial.transforms import Transform

FIELD_FORMATS = {5: "i4", 6: "u4", 7: "f4", 8: "f8"}  # by PointField's datatype
_DEPTH_ENCODINGS = {"16UC1": ("u2", 1e-3), "mono16": ("u2", 1e-3), "32FC1": ("f4", 1.0)}
_MIN_BEAMS = 3
_MIN_FIELD_OF_VIEW = 0.01  # rad
_MAX_USED_POINTS = 80_000  # of a cloud; more cost time, and add no detail to 5 cm cells


def seconds(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def read_scan(message: Any, laser: Transform, source: str, layer: ScanKind = ScanKind.LASER) -> Scan:
    """A LaserScan. In a slice of a depth image `range_min` is the blind range, and nearer hits are real."""
    count = len(message.ranges)
    increment = abs(message.angle_increment)
    LASER_BEAMS.check(count, f"a scan of {count:,} beams")
    if count < _MIN_BEAMS:
        raise InputError(f"it has {count} ranges; expected at least {_MIN_BEAMS}")
    if not math.isfinite(message.angle_min):
        raise InputError(f"its angle_min is {message.angle_min}; expected a finite angle")
    if not message.range_max > 0:
        raise InputError(f"its range_max is {message.range_max:g}; expected the scanner's greatest range, above 0")
    if not _MIN_FIELD_OF_VIEW / count < increment < 1:
        raise InputError(
            f"its {count} beams are {increment:g} rad apart; expected under 1, and over {_MIN_FIELD_OF_VIEW} in all"
        )
    sign = -1 if laser.is_upside_down else 1
    is_slice = layer is not ScanKind.LASER
    angles = sign * message.angle_min, sign * message.angle_increment
    limits = 0.0 if is_slice else message.range_min, message.range_max
    time = seconds(message.header.stamp)
    ranges = np.asarray(message.ranges)
    scan = Scan.from_driver(time, laser.pose, *angles, ranges, limits, source, message.time_increment)
    return replace(scan, layer=layer, blind_range=float(message.range_min)) if is_slice else scan


def info_topic(image_topic: str) -> str:
    """Where image_transport puts an image's CameraInfo."""
    return "".join(image_topic.rpartition("/")[:2]) + "camera_info"


def read_depth_image(message: Any, info: Any, mount: Transform, source: str) -> DepthImage:
    if message.encoding not in _DEPTH_ENCODINGS:
        raise InputError(f"its encoding is '{message.encoding}'; expected one of {', '.join(_DEPTH_ENCODINGS)}")
    DEPTH_PIXELS.check(message.width * message.height, f"an image of {message.width:,} x {message.height:,}")
    fx, _, cx, _, fy, cy, *_ = map(float, info.k if hasattr(info, "k") else info.K)  # ROS 1 has capitals
    if not (fx > 0 and fy > 0 and math.isfinite(fx + fy + cx + cy)):
        raise InputError("its CameraInfo has no focal length; calibrate the camera")
    code, unit = _DEPTH_ENCODINGS[message.encoding]
    kind = np.dtype((">" if message.is_bigendian else "<") + code)
    shape = (message.height, message.width)
    if not (
        min(shape)
        and message.step >= message.width * kind.itemsize
        and len(message.data) >= message.height * message.step
    ):
        raise InputError(f"its {len(message.data)} bytes are not {message.height} rows of {message.width} pixels")
    pixels = np.ndarray(shape, kind, message.data, strides=(message.step, kind.itemsize))
    x_scale = message.width / (info.width or message.width)
    y_scale = message.height / (info.height or message.height)
    # The image may have been scaled since its calibration.
    intrinsics = Intrinsics(fx * x_scale, fy * y_scale, (cx + 0.5) * x_scale - 0.5, (cy + 0.5) * y_scale - 0.5)
    image = DepthImage(seconds(message.header.stamp), pixels, intrinsics, mount, source).thinned()
    return replace(image, depths=image.depths.astype(np.float32) * np.float32(unit))


def read_cloud(message: Any, mount: Transform, source: str) -> Cloud:
    stride = math.ceil(message.width * message.height / _MAX_USED_POINTS) | 1
    points = read_fields(message, ("x", "y", "z"), every=stride)
    return Cloud(seconds(message.header.stamp), points.astype(np.float32), mount, source)


def read_fields(message: Any, names: Sequence[str], every: int = 1, limit: Limit = CLOUD_POINTS) -> Floats:
    """The named columns of a PointCloud2, in the rows that are finite."""
    limit.check(message.width * message.height, f"a cloud of {message.width:,} x {message.height:,}")
    fields = {field.name: field for field in message.fields if field.datatype in FIELD_FORMATS}
    if missing := [name for name in names if name not in fields]:
        raise InputError(f"the cloud lacks the fields {', '.join(missing)}")
    order = ">" if message.is_bigendian else "<"
    formats = [order + FIELD_FORMATS[fields[name].datatype] for name in names]
    offsets = [fields[name].offset for name in names]
    strides = max(message.row_step, message.width * message.point_step), message.point_step
    try:
        layout = np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": message.point_step})
        shape = message.height, message.width
        rows = np.ndarray(shape, layout, message.data, strides=strides) if min(shape) else np.empty(shape, layout)
    except (ValueError, TypeError) as error:
        raise InputError(f"the cloud's size and fields disagree ({error})") from None
    table = np.column_stack([rows[name].ravel()[::every] for name in names]).astype(float)
    return table[np.isfinite(table).all(axis=1)]
