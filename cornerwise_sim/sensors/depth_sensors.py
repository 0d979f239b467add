"""The depth cameras on the robot, and the sensors fixed in the building."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.sensors.depth import DepthImage, optical_mount
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.scenario import FixedSensor
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.sensors import camera, laser

_FOV = math.radians(87)  # rad, as a RealSense D435
_RANGE = 8.0  # m, likewise
_MOUNT_HEIGHT = 0.35  # m
_MOUNT_YAW = math.radians(40)  # rad to each side
_NOISE_PER_SQUARE_METRE = 0.002  # m per m²; stereo error grows with the square of depth
_DETECTION_NOISE = 0.05  # m
_CHEST_HEIGHT = 1.2  # m
MOUNTS = {"camera_left": _MOUNT_YAW, "camera_right": -_MOUNT_YAW}


class DepthSensors:
    def __init__(self, world: World, params: SimParams, rng: np.random.Generator) -> None:
        self._world = world
        self._columns = params.camera_columns
        self._rng = rng

    def on_robot(self, time: float, pose: Pose, people: Floats) -> list[DepthImage]:
        """An image from each of the robot's cameras, with its mount in the base frame."""
        return [
            self._image(time, pose, Pose(yaw=yaw), _MOUNT_HEIGHT, _FOV, _RANGE, people, name)
            for name, yaw in MOUNTS.items()
        ]

    def fixed_image(self, time: float, sensor: FixedSensor, people: Floats) -> DepthImage:
        """An image from a fixed camera, with its mount in the map frame."""
        return self._image(time, Pose(), sensor.pose, sensor.height, sensor.fov, sensor.range, people, sensor.name)

    def detections(self, sensor: FixedSensor, people: Floats) -> Floats:
        """Where the people are whose chests it can see, in its own frame."""
        offsets = sensor.pose.inverse().apply(people[:, :2])
        world = self._world
        bearings = np.arctan2(offsets[:, 1], offsets[:, 0])
        distances = lengths(offsets)
        x, y, yaw = sensor.pose
        seen = []
        for index in np.flatnonzero((np.abs(bearings) <= sensor.fov / 2) & (distances <= sensor.range)):
            heading = yaw + bearings[index]
            (hit,) = laser.cast(x, y, heading, 1.0, 1, distances[index], _CHEST_HEIGHT, world.segments, world.discs)
            if np.isinf(hit):
                seen.append(index)
        return offsets[seen] + self._rng.normal(0, _DETECTION_NOISE, (len(seen), 2))

    def _image(
        self, time: float, frame: Pose, mount: Pose, height: float, fov: float, reach: float, people: Floats, name: str
    ) -> DepthImage:
        x, y, yaw = frame.compose(mount)
        lens, shape = camera.lens(self._columns, fov)
        discs = np.vstack([self._world.discs, people])
        depths = camera.render(x, y, height, yaw, lens, shape, reach, self._world.segments, discs)
        depths += (
            _NOISE_PER_SQUARE_METRE * np.minimum(depths, reach) ** 2 * self._rng.standard_normal(shape, np.float32)
        )
        return DepthImage(time, depths, lens, optical_mount(mount.x, mount.y, height, mount.yaw), name)
