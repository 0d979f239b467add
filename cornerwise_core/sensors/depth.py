"""Depth images and point clouds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.transforms import Transform

_NO_RETURN_DEPTH = 100.0  # m at which a ray that met nothing is taken to end
_THINNED_COLUMNS = 320  # pixels


class Intrinsics(NamedTuple):
    """A pinhole camera's focal lengths and principal point, in pixels."""

    fx: float
    fy: float
    cx: float
    cy: float


@dataclass(frozen=True, eq=False)
class Cloud:
    """`points` are rows of x, y, z in the sensor's frame, and `mount` is that frame in one whose floor is at z = 0."""

    time: float
    points: Floats
    mount: Transform
    source: str = ""

    def placed(self) -> Floats:
        """The points, transformed by `mount`."""
        return _transformed(self.points, self.mount.matrix, np.array(self.mount.translation))


@dataclass(frozen=True, eq=False)
class DepthImage:
    """`depths` are metres along the optical axis: NaN or 0 for no reading, and inf for nothing in range.

    `time` is in seconds. `mount` places the optical frame, in which x is right, y is down and z is ahead; see
    `optical_mount`. `source` names the camera, if there are several.
    """

    time: float
    depths: Floats
    intrinsics: Intrinsics
    mount: Transform
    source: str = ""

    @classmethod
    def example(cls) -> DepthImage:
        """A wall ahead, to warm kernels with."""
        return cls(0.0, np.ones((20, 20)), Intrinsics(20, 20, 10, 10), optical_mount(0, 0, 0.3, 0))

    def thinned(self, max_columns: int = _THINNED_COLUMNS) -> DepthImage:
        """The image, subsampled to at most `max_columns` columns."""
        stride = math.ceil(self.depths.shape[1] / max_columns)
        intrinsics = Intrinsics(*(value / stride for value in self.intrinsics))
        return DepthImage(self.time, self.depths[::stride, ::stride], intrinsics, self.mount, self.source)

    def cloud(self) -> Cloud:
        points = _back_project(np.ascontiguousarray(self.depths, np.float32), Intrinsics(*map(float, self.intrinsics)))
        return Cloud(self.time, points, self.mount, self.source)


def optical_mount(x: float, y: float, height: float, yaw: float, pitch: float = 0.0) -> Transform:
    """The optical frame of a camera that looks along `yaw`, and down by `pitch`. In metres and radians."""
    turned = Transform((x, y, height), (0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)))
    tilted = turned.compose(Transform(rotation=(0.0, math.sin(pitch / 2), 0.0, math.cos(pitch / 2))))
    return tilted.compose(Transform(rotation=(-0.5, 0.5, -0.5, 0.5)))


@kernel
def _back_project(depths: Floats, intrinsics: Intrinsics) -> Floats:
    points = np.empty((depths.size, 3), np.float32)
    count = 0
    for row in range(depths.shape[0]):
        for column in range(depths.shape[1]):
            if depths[row, column] > 0:
                depth = min(depths[row, column], _NO_RETURN_DEPTH)
                points[count, 0] = (column - intrinsics.cx) / intrinsics.fx * depth
                points[count, 1] = (row - intrinsics.cy) / intrinsics.fy * depth
                points[count, 2] = depth
                count += 1
    return points[:count]


@kernel
def _transformed(points: Floats, rotation: Floats, shift: Floats) -> Floats:
    moved = np.empty((len(points), 3))
    for i in range(len(points)):
        for axis in range(3):
            x = rotation[axis, 0] * points[i, 0]
            y = rotation[axis, 1] * points[i, 1]
            z = rotation[axis, 2] * points[i, 2]
            moved[i, axis] = x + y + z + shift[axis]
    return moved
