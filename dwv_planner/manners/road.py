"""The path ahead as a road: its Frenet frame, its walls, and the lanes between them.

A station is a distance along the path, and an offset is a distance to its left. Both are in metres.
"""

import math
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from cornerwise_core.geometry import Floats, Ints, lengths, wrap
from cornerwise_core.kernels import inlined, kernel
from dwv_planner.path_handler import ReferencePath, follow_index
from dwv_planner.planning_context import PlanningContext

_OPEN = 6.0  # m to a side that has no wall
_TANGENT_SMOOTHING = 9  # points
_SEARCH_STRIDE = 5  # points between those tried in the first search for the nearest
_BODY_MARGIN = 0.1  # m beyond a track's radius, within which a hit is the person and not a wall
_MIN_WALL_AGE = 0.6  # s; a newer hit may be a walker who has no track yet
_MAX_CORRIDOR_WIDTH = 4.6  # m
_CORRIDOR_LENGTH = 4.0  # m ahead that are judged
_MIN_WALLED_LENGTH = 1.7  # m of that; doors, and walls that people hide, make up the rest
_WIDTH_TOLERANCE = 0.12  # m
_PASSING_ROOM = 0.75  # m beside the robot that a person needs
_MIN_WALL_GAP = 0.09  # m beyond `robot.margin`, in any lane
_MAX_SLOPE = 0.5  # m sideways for each m along, where a wall or the goal bends a lane
_MAX_INSIDE_FRACTION = 0.6  # of a bend's radius that a lane may cut
_WALL_SPEED = 0.25  # m/s at no gap to a wall ...
_WALL_SPEED_GAIN = 5.0  # 1/s ... and how it grows with the gap
_BEND_FRACTION = 0.6  # of the top turn rate that a bend may need
_EASY_GAP = 0.15  # m
_EASY_CURVATURE = 1.5  # 1/m
_EASY_HEADING_ERROR = 0.5  # rad
_BRAKING_FRACTION = 0.5  # of the limit, for planned slowing


class Road:
    """`left` and `right` are the offsets of the walls beside the robot's whole outline, when it is at each station.

    `corridor` is the offsets of the right and left walls as a whole, or None in the open.
    """

    def __init__(self, context: PlanningContext) -> None:
        self._context = context
        path = context.reference_path
        tangents = uniform_filter1d(path.tangents, _TANGENT_SMOOTHING, axis=0, mode="nearest")
        self.path = path._replace(tangents=tangents / np.maximum(lengths(tangents), 1e-9)[:, None])
        self.stations = np.arange(len(path.points)) * path.spacing
        self.headings = np.unwrap(np.arctan2(tangents[:, 1], tangents[:, 0]))
        shape = context.robot.shape
        corners = shape.corners if len(shape.corners) else np.array([[1.0, 1.0], [-1.0, -1.0]]) * shape.inscribed
        self.front = float(corners[:, 0].max())
        self.rear = float(-corners[:, 0].min())
        self.half_width = float(np.abs(corners[:, 1]).max())
        points = context.obstacles.points[1:]
        self._hits = self.project(points)
        self._is_wall = ~context.people.covers(points, _BODY_MARGIN)
        self._is_wall[: len(context.obstacle_ages)] &= context.obstacle_ages > _MIN_WALL_AGE
        left, right = _nearest_sides(self._hits[self._is_wall], len(self.stations), path.spacing, self.rear)
        behind, ahead = (min(math.ceil(end / path.spacing), len(left)) for end in (self.rear, self.front))
        window = {"size": behind + ahead + 1, "origin": behind - (behind + ahead + 1) // 2, "mode": "nearest"}
        self.left: Floats = minimum_filter1d(left, **window)
        self.right: Floats = maximum_filter1d(right, **window)
        self.is_narrow = self.left - self.right < 2 * self.half_width + _PASSING_ROOM
        self.corridor = self._find_corridor()

    def project(self, points: Floats) -> Floats:
        return project(self.path, points)

    def index(self, stations: Floats) -> Ints:
        return np.clip(np.rint(stations / self.path.spacing), 0, len(self.stations) - 1).astype(np.int64)

    def is_clear(self, *, of_people: bool) -> bool:
        """Whether the robot's width fits along the path itself."""
        stations, offsets = (self._hits if of_people else self._hits[self._is_wall]).T
        beside = (stations > 0) & (stations < self.stations[-1])
        return not (beside & (np.abs(offsets) < self.half_width)).any()

    def _find_corridor(self) -> tuple[float, float] | None:
        near = self.stations <= _CORRIDOR_LENGTH
        walled = near & (~self.is_narrow | self.is_narrow[near].all()) & (self.left - self.right < _MAX_CORRIDOR_WIDTH)
        if not walled.any():
            return None
        widths = self.left - self.right
        walled &= np.abs(widths - np.median(widths[walled])) < _WIDTH_TOLERANCE  # scattered things are no walls
        if walled.sum() * self.path.spacing < _MIN_WALLED_LENGTH:
            return None
        return float(np.median(self.right[walled])), float(np.median(self.left[walled]))

    @property
    def is_easy(self) -> bool:
        """Whether the next few metres are wide and nearly straight, and the robot is heading along them."""
        reach = self._context.limits.max_speed * self._context.params.horizon
        near = self.stations <= reach
        stations, offsets = self._hits.T
        beside = (-self.rear < stations) & (stations < min(reach, self.stations[-1]) + self.front)
        gap = np.abs(offsets[beside]).min(initial=_OPEN) - self.half_width
        is_aligned = abs(wrap(self.headings[0] - self._context.pose.yaw)) < _EASY_HEADING_ERROR
        return bool(is_aligned and gap > _EASY_GAP and np.abs(self._curvatures[near]).max() < _EASY_CURVATURE)

    def lanes(self, offsets: Floats, until: float) -> Floats:
        """[lane, station]: each offset, bent to clear the walls up to the station `until`, and to end at the goal."""
        room = self.half_width + self._context.robot.margin + _MIN_WALL_GAP
        middle = (self.left + self.right) / 2
        most = np.where(self.is_narrow, middle, np.maximum(self.left - room, np.minimum(middle, 0)))
        least = np.where(self.is_narrow, middle, np.minimum(self.right + room, np.maximum(middle, 0)))
        inside = _MAX_INSIDE_FRACTION / np.maximum(np.abs(self._curvatures), 1e-6)
        most = np.where(self._curvatures > 0, np.minimum(most, inside), most)
        least = np.where(self._curvatures < 0, np.maximum(least, -inside), least)
        if self.path.stops:
            most[self.stations > self.stations[-1] - self.front] = 0.0
            least[self.stations > self.stations[-1] - self.front] = 0.0
        beyond = self.stations > until
        most = self._tapered(np.where(beyond, _OPEN, most))
        least = -self._tapered(np.where(beyond, _OPEN, -least))
        between = (most + least) / 2
        return np.clip(offsets[:, None], np.minimum(least, between), np.maximum(most, between))

    def speed_limits(self, lanes: Floats, caps: Floats, until: float) -> Floats:
        """[lane, station]: `caps`, lowered near walls and in bends, and so as to brake in time for all that follows."""
        limits = self._context.limits
        gaps = np.minimum(self.left - lanes, lanes - self.right) - self.half_width
        speeds = np.minimum(caps, _WALL_SPEED + _WALL_SPEED_GAIN * np.maximum(gaps, 0))
        speeds = np.minimum(speeds, _BEND_FRACTION * limits.max_turn_rate / np.maximum(np.abs(self._curvatures), 1e-6))
        speeds[:, self.stations >= min(until, self.stations[-1] if self.path.stops else math.inf)] = 0.0
        slowing = 2 * _BRAKING_FRACTION * limits.max_decel * self.stations
        squares = np.minimum.accumulate((speeds**2 + slowing)[:, ::-1], axis=1)[:, ::-1] - slowing
        return np.sqrt(np.maximum(squares, 0))

    @cached_property
    def _curvatures(self) -> Floats:
        return uniform_filter1d(np.gradient(self.headings) / self.path.spacing, _TANGENT_SMOOTHING, mode="nearest")

    def _tapered(self, bounds: Floats) -> Floats:
        """Upper bounds, lowered ahead of each dip so that they fall no faster than the slope."""
        ramp = _MAX_SLOPE * self.stations
        return np.minimum.accumulate((bounds + ramp)[::-1])[::-1] - ramp


def project(path: ReferencePath, points: Floats) -> Floats:
    """Rows of station and offset. The path is taken to run straight on beyond its ends."""
    return _project(path, np.ascontiguousarray(points))


@inlined
def frenet(path: ReferencePath, index: int, x: float, y: float) -> tuple[float, float]:
    """The station and the offset of (x, y), which is beside the path's point `index`."""
    dx, dy = x - path.points[index, 0], y - path.points[index, 1]
    along_x, along_y = path.tangents[index, 0], path.tangents[index, 1]
    return index * path.spacing + dx * along_x + dy * along_y, dy * along_x - dx * along_y


@kernel
def _project(path: ReferencePath, points: Floats) -> Floats:
    projected = np.empty((len(points), 2))
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        best = math.inf
        nearest = 0
        for index in range(0, len(path.points), _SEARCH_STRIDE):
            squared = (path.points[index, 0] - x) ** 2 + (path.points[index, 1] - y) ** 2
            if squared < best:
                best = squared
                nearest = index
        projected[i, 0], projected[i, 1] = frenet(path, follow_index(path, nearest, x, y), x, y)
    return projected


def _nearest_sides(hits: Floats, count: int, spacing: float, rear: float) -> tuple[Floats, Floats]:
    """The offset of the nearest hit on the left, and on the right, at each station."""
    stations, offsets = hits[(hits[:, 0] > -rear) & (hits[:, 0] < count * spacing)].T
    indices = np.clip(stations / spacing, 0, count - 1).astype(np.int64)
    sides = np.full((2, count), _OPEN)
    np.minimum.at(sides, ((offsets < 0).astype(np.int64), indices), np.abs(offsets))
    return sides[0], -sides[1]
