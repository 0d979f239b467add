"""Ando's ring of twelve sonars, with the physics that makes sonar hard.

Every echo has a level in decibels, 0 being a flat wall square to the beam. The receiver's gain rises with time, so a
wall is as loud at 2 m as at 0.2 m. The reading is the range of the first echo above the threshold.
"""

import math
from dataclasses import dataclass

import numpy as np

from cornerwise_core.config.params import Group, param
from cornerwise_core.geometry import Floats, Pose, segment_distance, wrap
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.echo import Echo
from cornerwise_sim.sensors import laser
from cornerwise_sim.shapes import DISC_BOTTOM, DISC_RADIUS, DISC_TOP

# Degrees. In order round the ring, so that every other one makes a set in which no two are neighbours.
BEARINGS = {
    **{f"right_{n}": -22.5 * n for n in range(5, 0, -1)},
    "front": 0.0,
    **{f"left_{n}": 22.5 * n for n in range(1, 6)},
    "back": 180.0,
}

_THRESHOLD = -30.0  # dB; a wall falls to this at the edge of the beam
_WAVELENGTH = 0.0086  # m, at 40 kHz
_SPECULAR_HALF_ANGLE = math.radians(8)  # rad; a wall's echo falls to the threshold this far off its normal
_CORNER_LEVEL = -12.0  # dB, from a square inside corner
_CORNER_SKEW = math.radians(15)  # rad; an inside corner this far from square loses another 30 dB
_JOINT_TOLERANCE = 1e-6  # m
_SCATTER_RAYS = 11  # across a beam
_SEARCH_MARGIN = 1.0  # m beyond the sonars' range, from the robot's centre, within which walls are considered


@dataclass(frozen=True)
class SonarParams(Group):
    """The simulated sonar ring. It sits on the robot's rim at the height of the laser."""

    prefix = "sim.sonar."

    beam_width: float = param(math.radians(50), "Full width of each beam.", "rad", (0.05, 2))
    min_range: float = param(0.2, "A nearer echo is lost in the ringing, and reads as silence.", "m", (0, 2))
    max_range: float = param(2.0, "A farther echo reads as silence.", "m", (0.3, 10))
    noise: float = param(0.01, "Standard deviation of each range.", "m", (0, 1))
    fading: float = param(3.0, "Standard deviation of the level of each ping.", "dB", (0, 20))
    dropouts: float = param(0.05, "Fraction of pings that are lost.", "", (0, 1))
    edge_gain: float = param(0.0, "Added to the echo from an edge; -60 silences edges.", "dB", (-60, 30))
    scatter: bool = param(False, "Surfaces echo at any slant, as rough ones do, and as in Gazebo.")


class SonarRing:
    def __init__(self, radius: float, height: float, params: SonarParams, rng: np.random.Generator) -> None:
        self.params = params
        self.height = height
        self._rng = rng
        self._next_half = 0
        self.mounts = {
            f"sonar_{name}": Pose(yaw=math.radians(bearing)).compose(Pose(radius)) for name, bearing in BEARINGS.items()
        }

    def fire(self, time: float, pose: Pose, odometry: Pose, segments: Floats, discs: Floats) -> list[Echo]:
        """Fire every other sonar, as in the thesis, so that neighbours do not hear each other.

        The next call fires the rest.
        """
        params = self.params
        rng = self._rng
        echoes = []
        segments, discs = _within(pose.x, pose.y, params.max_range + _SEARCH_MARGIN, self.height, segments, discs)
        for name, mount in list(self.mounts.items())[self._next_half :: 2]:
            threshold = _THRESHOLD + rng.normal(0, params.fading)
            reading = first_echo(*pose.compose(mount), params.beam_width, threshold, params.edge_gain, segments, discs)
            if params.scatter:
                reading = min(reading, self._nearest_in_beam(pose.compose(mount), segments, discs))
            reading = math.inf if rng.random() < params.dropouts else reading + rng.normal(0, params.noise)
            limits = params.min_range, params.max_range
            echoes.append(Echo.from_driver(time, odometry, mount, params.beam_width, reading, limits, name))
        self._next_half = 1 - self._next_half
        return echoes

    def _nearest_in_beam(self, transducer: Pose, segments: Floats, discs: Floats) -> float:
        x, y, yaw = transducer
        width = self.params.beam_width
        fan = laser.cast(
            x, y, yaw - width / 2, width / (_SCATTER_RAYS - 1), _SCATTER_RAYS, math.inf, self.height, segments, discs
        )
        return float(fan.min())


@kernel
def _within(x: float, y: float, reach: float, height: float, segments: Floats, discs: Floats) -> tuple[Floats, Floats]:
    near = np.zeros(len(segments), np.bool_)
    for i in range(len(segments)):
        x1, y1, x2, y2, top, bottom = segments[i, :6]
        near[i] = bottom <= height <= top and segment_distance(x, y, x1, y1, x2, y2) < reach
    return segments[near], discs[(discs[:, DISC_BOTTOM] <= height) & (height <= discs[:, DISC_TOP])]


@kernel
def first_echo(
    x: float, y: float, yaw: float, width: float, threshold: float, edge_gain: float, segments: Floats, discs: Floats
) -> float:
    """The range of the nearest reflector that is loud enough and in plain sight, or inf."""
    sources = np.empty((3 * len(segments) + len(discs), 3))  # x and y from the transducer, and level
    for i in range(len(segments)):
        x1, y1, x2, y2 = segments[i, 0] - x, segments[i, 1] - y, segments[i, 2] - x, segments[i, 3] - y
        sources[3 * i] = _mirror(x1, y1, x2, y2)
        sources[3 * i + 1] = x1, y1, _vertex_level(x, y, segments, i, 0, edge_gain)
        sources[3 * i + 2] = x2, y2, _vertex_level(x, y, segments, i, 2, edge_gain)
    for i in range(len(discs)):
        dx = discs[i, 0] - x
        dy = discs[i, 1] - y
        radius = discs[i, DISC_RADIUS]
        fraction = radius / math.hypot(dx, dy)  # of a wall's power, as a cylinder spreads it
        sources[3 * len(segments) + i] = dx * (1 - fraction), dy * (1 - fraction), 10 * math.log10(fraction)
    nearest = math.inf
    for dx, dy, level in sources:
        distance = math.hypot(dx, dy)
        off_axis = wrap(math.atan2(dy, dx) - yaw)
        is_loud = level + _falloff(off_axis, width / 2) > threshold
        if is_loud and distance < nearest and not _is_hidden(x, y, dx, dy, segments, discs):
            nearest = distance
    return nearest


@inlined
def _falloff(angle: float, limit: float) -> float:
    """A Gaussian lobe, in decibels, that reaches the threshold at `limit`."""
    return _THRESHOLD * (angle / limit) ** 2


@kernel
def _mirror(x1: float, y1: float, x2: float, y2: float) -> tuple[float, float, float]:
    """A wall's nearest point to the origin, and its level. Beyond the wall's ends, the sound glances away."""
    dx, dy = x2 - x1, y2 - y1
    length = max(math.hypot(dx, dy), _JOINT_TOLERANCE)
    along = min(max(-(x1 * dx + y1 * dy) / length**2, 0.0), 1.0)
    x, y = x1 + along * dx, y1 + along * dy
    return x, y, _falloff(math.atan2(abs(x * dx + y * dy), abs(x * dy - y * dx)), _SPECULAR_HALF_ANGLE)


@kernel
def _vertex_level(x: float, y: float, segments: Floats, i: int, end: int, edge_gain: float) -> float:
    """An edge diffracts, the more the sharper it is. A nearly square inside corner also returns a double bounce."""
    vx, vy = segments[i, end], segments[i, end + 1]
    own = math.atan2(segments[i, 3 - end] - vy, segments[i, 2 - end] - vx)
    wedge = 0.0  # signed angle to the wall that joins this one; a free end is the sharpest wedge
    for j in range(len(segments)):
        for other in (0, 2):
            if j != i and abs(segments[j, other] - vx) + abs(segments[j, other + 1] - vy) < _JOINT_TOLERANCE:
                wedge = wrap(math.atan2(segments[j, 3 - other] - vy, segments[j, 2 - other] - vx) - own)
    sharpness = math.sin(min(math.pi - abs(wedge), math.pi / 2))
    amplitude = sharpness * math.sqrt(2 * _WAVELENGTH / math.hypot(vx - x, vy - y)) / math.tau
    level = 20 * math.log10(amplitude + 1e-12) + edge_gain
    if 0 < wrap(math.atan2(y - vy, x - vx) - own) / wedge < 1:
        return max(level, _CORNER_LEVEL + _falloff(abs(wedge) - math.pi / 2, _CORNER_SKEW))
    return level


@kernel
def _is_hidden(x: float, y: float, dx: float, dy: float, segments: Floats, discs: Floats) -> bool:
    short = 1 - 1e-4  # of the way there, so that a surface does not hide itself
    for x1, y1, x2, y2 in segments[:, :4]:
        across = dx * (y2 - y1) - dy * (x2 - x1)
        on_path = (x1 - x) * (y2 - y1) - (y1 - y) * (x2 - x1)
        on_wall = (x1 - x) * dy - (y1 - y) * dx
        if across != 0 and 0 < on_path / across < short and 0 <= on_wall / across <= 1:
            return True
    for cx, cy, radius in discs[:, :3]:
        if segment_distance(cx - x, cy - y, 0.0, 0.0, short * dx, short * dy) < radius:
            return True
    return False
