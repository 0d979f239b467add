"""The depth cameras on the robot, and the sensors fixed in the building."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.sensors.depth import DepthImage, optical_mount
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.scenario import FixedSensor
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.sensors import camera, laser

_FOV, _RANGE = math.radians(87), 8.0  # a RealSense D435's
_HEIGHT = 0.35
_SPLAY = math.radians(40)
_NOISE_PER_SQUARE_METRE = 0.002  # stereo error grows with the square of depth
_DETECTION_NOISE = 0.05  # m
_CHEST = 1.2  # m
MOUNTS = {"camera_left": _SPLAY, "camera_right": -_SPLAY}


class DepthSensors:
    def __init__(self, world: World, params: SimParams, rng: np.random.Generator) -> None:
        self._world = world
        self._columns = params.camera_columns
        self._rng = rng

    def on_robot(self, time: float, pose: Pose, people: Floats) -> list[DepthImage]:
        """Mounted in the base frame."""
        return [
            self._image(time, pose, Pose(yaw=yaw), _HEIGHT, _FOV, _RANGE, people, name) for name, yaw in MOUNTS.items()
        ]

    def fixed_image(self, time: float, sensor: FixedSensor, people: Floats) -> DepthImage:
        """Mounted in the map frame."""
        return self._image(time, Pose(), sensor.pose, sensor.height, sensor.fov, sensor.range, people, sensor.name)

    def detections(self, sensor: FixedSensor, people: Floats) -> Floats:
        """Where the people are whose chests it can see, in its own frame."""
        offsets = sensor.pose.inverse().apply(people[:, :2])
        world = self._world
        bearings = np.arctan2(offsets[:, 1], offsets[:, 0])
        distances = lengths(offsets)
        x, y, yaw = sensor.pose
        seen = [
            index
            for index in np.flatnonzero((np.abs(bearings) <= sensor.fov / 2) & (distances <= sensor.range))
            if np.isinf(
                laser.cast(x, y, yaw + bearings[index], 1.0, 1, distances[index], _CHEST, world.segments, world.discs)[
                    0
                ]
            )
        ]
        return offsets[seen] + self._rng.normal(0, _DETECTION_NOISE, (len(seen), 2))

    def _image(
        self, time: float, frame: Pose, mount: Pose, height: float, fov: float, reach: float, people: Floats, name: str
    ) -> DepthImage:
        (x, y, yaw) = frame.compose(mount)
        (lens, shape) = camera.lens(self._columns, fov)
        discs = np.vstack([self._world.discs, people])
        depths = camera.render(x, y, height, yaw, lens, shape, reach, self._world.segments, discs)
        depths += (
            _NOISE_PER_SQUARE_METRE * np.minimum(depths, reach) ** 2 * self._rng.standard_normal(shape, np.float32)
        )
        return DepthImage(time, depths, lens, optical_mount(mount.x, mount.y, height, mount.yaw), name)
