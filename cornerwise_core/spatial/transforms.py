"""A transform buffer: the tree of frames, in 3D, interpolated in time."""

from __future__ import annotations

import bisect
import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Pose

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w

_OTHER_CLOCK_AGE = 1e5  # s; an older stamp comes from another clock
_QUATERNION_TOLERANCE = 0.05  # by which the norm may differ from 1
_CACHE_TIME = 10.0  # s, as in tf2


class TransformError(Exception):
    """Two frames cannot be related, or a pose is not a valid one."""


def describe_age(age: float) -> str:
    """A stamp's age (s) in words. A stamp from the future, or from days ago, was made by another clock."""
    hint = "" if 0 <= age < _OTHER_CLOCK_AGE else "; do all nodes agree on use_sim_time?"
    return f"{abs(age):.2f} s {'old' if age >= 0 else 'ahead'}{hint}"


class Transform(NamedTuple):
    """A rigid transform in 3D. It uses plain floats, which are ten times faster than NumPy or SciPy at this size."""

    translation: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def checked(cls, translation: Vector, rotation: Quaternion) -> Transform:
        if not all(map(math.isfinite, translation)):
            raise TransformError(f"position {translation} is not finite")
        norm = math.hypot(*rotation)
        if not abs(norm - 1) < _QUATERNION_TOLERANCE:
            raise TransformError(f"orientation {rotation} is not a unit quaternion")
        x, y, z, w = rotation
        return cls(translation, (x / norm, y / norm, z / norm, w / norm))

    @property
    def pose(self) -> Pose:
        """The projection onto the floor."""
        x, y, _ = self.rotate((1.0, 0.0, 0.0))
        return Pose(self.translation[0], self.translation[1], math.atan2(y, x))

    @property
    def matrix(self) -> Floats:
        """The rotation, as a 3 by 3 matrix."""
        return np.column_stack([self.rotate(axis) for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))])

    @property
    def is_upside_down(self) -> bool:
        return self.rotate((0.0, 0.0, 1.0))[2] < 0

    def rotate(self, vector: Vector) -> Vector:
        x, y, z, w = self.rotation
        return _multiply(_multiply(self.rotation, (*vector, 0.0)), (-x, -y, -z, w))[:3]

    def apply(self, point: Vector) -> Vector:
        x, y, z = self.translation
        dx, dy, dz = self.rotate(point)
        return x + dx, y + dy, z + dz

    def compose(self, local: Transform) -> Transform:
        return Transform(self.apply(local.translation), _multiply(self.rotation, local.rotation))

    def inverse(self) -> Transform:
        x, y, z = self.translation
        qx, qy, qz, qw = self.rotation
        return Transform(rotation=(-qx, -qy, -qz, qw)).compose(Transform((-x, -y, -z)))

    def towards(self, other: Transform, fraction: float) -> Transform:
        """Interpolate at constant linear and angular velocity, the short way round."""
        dx, dy, dz = (fraction * (b - a) for a, b in zip(self.translation, other.translation, strict=True))
        qx, qy, qz, qw = _multiply(self.inverse().rotation, other.rotation)
        sine = math.copysign(math.hypot(qx, qy, qz), qw)
        half_angle = fraction * math.atan2(abs(sine), abs(qw))
        scale = math.sin(half_angle) / sine if sine else 0.0
        x, y, z = self.translation
        turn = (qx * scale, qy * scale, qz * scale, math.cos(half_angle))
        return Transform((x + dx, y + dy, z + dz), _multiply(self.rotation, turn))


def _multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


@dataclass
class _Link:
    parent: str
    child: str
    static: bool
    history: float
    times: list[float] = field(default_factory=list)
    transforms: list[Transform] = field(default_factory=list)

    def add(self, time: float, transform: Transform) -> None:
        if self.static or (self.times and time < self.times[-1] - self.history):  # or the clock went back
            self.times = []
            self.transforms = []
        index = bisect.bisect(self.times, time)
        self.times.insert(index, time)
        self.transforms.insert(index, transform)
        expired = bisect.bisect(self.times, self.times[-1] - self.history)
        del self.times[:expired]
        del self.transforms[:expired]

    def at(self, time: float, tolerance: float) -> Transform:
        if self.static:
            return self.transforms[-1]
        if (miss := max(time - self.times[-1], self.times[0] - time)) > tolerance + 1e-6:
            age = miss if time > self.times[-1] else -miss
            raise TransformError(f"the transform from {self.parent} to {self.child} is {describe_age(age)}")
        after = bisect.bisect(self.times, time)
        if after in (0, len(self.times)):
            return self.transforms[max(after - 1, 0)]
        fraction = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return self.transforms[after - 1].towards(self.transforms[after], fraction)


class TransformBuffer:
    """Frame names may have a leading slash. Transforms are kept for `history` seconds."""

    def __init__(self, history: float = _CACHE_TIME) -> None:
        self._history = history
        self._links: dict[str, _Link] = {}

    def add(self, parent: str, child: str, time: float, transform: Transform, *, static: bool = False) -> None:
        parent = parent.lstrip("/")
        child = child.lstrip("/")
        link = self._links.get(child)
        if link is None or (link.parent, link.static) != (parent, static):
            link = self._links[child] = _Link(parent, child, static, self._history)
        link.add(time, transform)

    def lookup(self, target: str, source: str, time: float, tolerance: float = 0.0) -> Transform:
        """The pose of `source` in `target`. A link is held at its nearest value for up to `tolerance` seconds."""
        up = self._ancestry(source.lstrip("/"))
        down = self._ancestry(target.lstrip("/"))
        shared = next((frame for frame in up if frame in down), None)
        if shared is None:
            known = ", ".join(sorted({*self._links, *(link.parent for link in self._links.values())})) or "none"
            raise TransformError(f"no transform joins '{source}' to '{target}' (frames on tf: {known})")
        source_pose = Transform()
        target_pose = Transform()
        for frame in up[: up.index(shared)]:
            source_pose = self._links[frame].at(time, tolerance).compose(source_pose)
        for frame in down[: down.index(shared)]:
            target_pose = self._links[frame].at(time, tolerance).compose(target_pose)
        return target_pose.inverse().compose(source_pose)

    def latest(self, frame: str, ancestor: str, time: float) -> float:
        """The last instant, up to `time`, that every link from `frame` up to `ancestor` has reached."""
        frames = itertools.takewhile(ancestor.lstrip("/").__ne__, self._ancestry(frame.lstrip("/"))[:-1])
        return min([time, *(link.times[-1] for link in map(self._links.__getitem__, frames) if not link.static)])

    def forget_moving(self) -> None:
        """Drop every transform that is not static."""
        self._links = {child: link for child, link in self._links.items() if link.static}

    def root(self, frame: str) -> str:
        return self._ancestry(frame.lstrip("/"))[-1]

    def joins(self, frame: str, other: str) -> bool:
        """Whether the two frames are in the same tree."""
        return self.root(frame) == self.root(other)

    def _ancestry(self, frame: str) -> list[str]:
        frames = [frame]
        while link := self._links.get(frames[-1]):
            if link.parent in frames:
                raise TransformError(f"the transforms form a loop through '{link.parent}'")
            frames.append(link.parent)
        return frames
