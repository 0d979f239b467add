"""The `camera_range_sensor` node: images of a fan laser's stripe in, a LaserScan out."""

import functools
import math
import sys

import numpy as np
from sensor_msgs.msg import Image, LaserScan

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.transforms import TransformError
from wall_follow_bt.camera.params import CameraRangeParams
from wall_follow_bt.camera.scanner import RadialScanner, StripeDetection, bearings, merge

# Bytes in a sample, samples in a pixel, and which of them is red, the laser's colour.
_ENCODINGS = {
    "mono8": (1, 1, 0),
    "8UC1": (1, 1, 0),
    "mono16": (2, 1, 0),
    "16UC1": (2, 1, 0),
    "rgb8": (1, 3, 0),
    "bgr8": (1, 3, 2),
    "rgba8": (1, 4, 0),
    "bgra8": (1, 4, 2),
}
_WARN_AFTER = 1.0  # s by which a camera may lag before a warning names it


class CameraRangeNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__("camera_range_sensor", [CameraRangeParams])

    def build(self, settings: Settings) -> None:
        self._params = settings[CameraRangeParams]
        self._tf = TfListener(self, self.names)
        self._lenses = dict(zip(self._params.image_topics, self._params.parsed_lenses(), strict=True))
        self._scanner = functools.lru_cache(len(self._lenses))(RadialScanner)  # rebuilt only if a camera changes
        self._pending: dict[str, tuple[float, StripeDetection]] = {}
        self._pending_since = 0.0
        self._scan_publisher = self.create_publisher(LaserScan, self.names.scan_topics[0], 5)
        for topic in self._lenses:
            self.create_subscription(Image, topic, functools.partial(self._on_image, topic), qos.SENSOR)

    def _on_image(self, topic: str, message: Image) -> None:
        if not self.is_active:
            return
        time = convert.seconds(message.header.stamp)
        params = self._params
        try:
            image = brightness(message)
            mount = self._tf.lookup_tolerant(params.frame, message.header.frame_id, time)
            detection = self._scanner(self._lenses[topic], mount, image.shape, params).scan(image)
        except (InputError, TransformError) as error:
            self.diagnostics.warn(f"an image on {topic} is ignored: {error}")
            return
        if not self._pending:
            self._pending_since = time
        self._pending[topic] = time, detection
        lags = {name: abs(time - self._pending.get(name, (math.inf,))[0]) for name in self._lenses}
        # With a camera missing there is no scan, so that the robot stops instead of driving half blind.
        if max(lags.values()) <= params.max_skew:
            self._publish()
        elif abs(time - self._pending_since) > _WARN_AFTER:
            self.diagnostics.warn(
                f"no scan: {max(lags, key=lags.__getitem__)} has no image within {params.max_skew:g} s of the others"
            )

    def _publish(self) -> None:
        times, detections = zip(*self._pending.values(), strict=True)
        self._pending = {}
        params = self._params
        angle_min = float(bearings(params)[0])
        increment = math.radians(params.resolution)
        scan = Scan(min(times), Pose(), angle_min, increment, merge(detections), params.max_range)
        message = convert.scan_message(self.header(params.frame, scan.time), scan)
        message.range_min = params.min_range
        self._scan_publisher.publish(message)


def brightness(message: Image) -> Floats:
    """The brightness of each pixel, from 0 to 1. Raises InputError for an unknown encoding or too few bytes."""
    if message.encoding not in _ENCODINGS:
        raise InputError(f"its encoding is '{message.encoding}'; expected one of {', '.join(_ENCODINGS)}")
    size, samples, red = _ENCODINGS[message.encoding]
    rows, columns = message.height, message.width
    if not (rows and 0 < columns * size * samples <= message.step and len(message.data) >= rows * message.step):
        raise InputError(f"{len(message.data)} bytes in rows of {message.step} cannot hold {columns} x {rows} pixels")
    dtype = np.dtype(f"{'>' if message.is_bigendian else '<'}u{size}")
    pixels = np.ndarray((rows, columns), dtype, message.data, red * size, (message.step, size * samples))
    return pixels / np.iinfo(dtype).max


def main() -> int:
    return run_node(CameraRangeNode, handles_images=True)


if __name__ == "__main__":
    sys.exit(main())
