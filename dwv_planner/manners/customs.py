"""The customs of a corridor: which side to keep to, when to wait at a door, and whom not to pass between."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, lengths
from dwv_planner.manners.forecast import ALONG, OFFSET, STANDING_SPEED, STATION, Forecast
from dwv_planner.manners.road import Road
from dwv_planner.manners.speed_rules import MIN_PASSING_GAP
from dwv_planner.planning_context import PlanningContext

_HOME_WALL_GAP = 0.2  # m from the wall, unless that would put the robot over the middle
_MAX_HOME_MIDDLE_GAP = 0.8  # m from the middle of a wide corridor to the robot's side
_DOOR_GAP = 0.55  # m from a door's axis to the side of a robot that waits there
_DOOR_DISTANCE = 0.7  # m short of a narrow place at which the robot waits ...
_DOOR_DISTANCE_PER_FRONT = 1.5  # ... plus this many times its overhang, to leave room to turn in
_MIN_DOOR_DISTANCE = 0.2  # m; a robot that cannot stop this far short goes through
_DOOR_CLEARING_DISTANCE = 2.0  # m beyond a narrow place that the robot needs, to meet someone there
_DOOR_APPROACH_WIDTH = 1.5  # m to each side of the path, within which someone is heading for the door
_DOOR_HOLD_TIME = 0.6  # s after the last person, in case another is hidden behind the frame
_GROUP_SLOW_DISTANCE = 0.5  # m before and after a group, through which the robot creeps


class Wait(NamedTuple):
    """Where to wait, beside a narrow place."""

    station: float
    offset: float


def home_offset(road: Road, side: float) -> float:
    """The lane to keep to. `side` is 1 for left, -1 for right and 0 for neither."""
    if road.corridor is None or not side:
        return 0.0
    right, left = road.corridor
    spare = (left - right) / 2 - 2 * road.half_width
    from_middle = min(max(spare - _HOME_WALL_GAP, MIN_PASSING_GAP), _MAX_HOME_MIDDLE_GAP) + road.half_width
    return (left + right) / 2 + side * from_middle


class DoorKeeper:
    """Decides to give way at a narrow place, and holds that decision until the people have come out."""

    def __init__(self) -> None:
        self._until = -math.inf
        self._side = 0.0
        self._door: Floats = np.zeros((2, 2))  # where the robot's centre would enter it and leave it, in odometry

    def wait(self, context: PlanningContext, road: Road, forecast: Forecast, side: float) -> Wait | None:
        time = context.people.time
        is_waiting = 0 <= self._until - time <= _DOOR_HOLD_TIME
        stopping = context.robot.stopping_distance(context.velocity.speed)
        if not is_waiting:
            if not road.is_narrow.any():
                return None
            self._door = _first_narrow_place(road)
        (entry, axis), (exit_, _) = road.project(self._door)
        if entry - stopping < _MIN_DOOR_DISTANCE:
            return None
        stop = entry - _DOOR_DISTANCE - _DOOR_DISTANCE_PER_FRONT * road.front

        now = forecast.walks[: len(forecast.people), 0]
        stations = now[:, STATION]
        aside = np.abs(now[:, OFFSET] - axis)
        top = context.limits.max_speed
        meets_at = stations * top / np.maximum(top - now[:, ALONG], 1e-6)
        comes_out = (now[:, ALONG] < -STANDING_SPEED) & (aside < _DOOR_APPROACH_WIDTH) & (stations > road.front)
        comes_out &= (meets_at < exit_ + _DOOR_CLEARING_DISTANCE) & (is_waiting | (meets_at > stop))
        stands_in = forecast.is_standing & (entry < stations) & (stations < exit_ + road.front)
        stands_in &= aside < road.half_width + forecast.radii[: len(now)]
        if (comes_out | stands_in).any():
            self._until = time + _DOOR_HOLD_TIME
        elif not is_waiting:
            return None
        if not is_waiting:
            before = road.index(np.array(stop))
            room = {1.0: road.left[before] - axis, -1.0: axis - road.right[before]}
            fits = side and room[side] > 2 * road.half_width + _DOOR_GAP
            self._side = side if fits else max(room, key=room.__getitem__)
        return Wait(max(stop, stopping), axis + self._side * (road.half_width + _DOOR_GAP))


def _first_narrow_place(road: Road) -> Floats:
    """The points on its axis at which it begins and ends."""
    first = int(road.is_narrow.argmax())
    last = first + int(np.append(road.is_narrow[first:], False).argmin()) - 1
    ends = [first, last]
    normals = road.path.tangents[ends] @ [[0, 1], [-1, 0]]
    return road.path.points[ends] + normals * (road.left[ends] + road.right[ends])[:, None] / 2


def sides_passed(road: Road, lanes: Floats, forecast: Forecast) -> Floats:
    """[lane, person]: how far to the lane's left each person now is."""
    now = forecast.walks[: len(forecast.people), 0]
    return now[:, OFFSET] - lanes[:, road.index(now[:, STATION])]


def stands_ahead(road: Road, forecast: Forecast) -> Bools:
    stations = forecast.walks[: len(forecast.people), 0, STATION]
    reach = road.stations[-1] + road.front + forecast.radii[: len(stations)]
    return forecast.is_standing & (stations > 0) & (stations < reach)


def blockers(road: Road, lanes: Floats, forecast: Forecast) -> Bools:
    """[lane, person]: who stands in each lane."""
    widths = road.half_width + forecast.radii[: len(forecast.people)] + MIN_PASSING_GAP
    return stands_ahead(road, forecast) & (np.abs(sides_passed(road, lanes, forecast)) < widths)


def through_groups(road: Road, lanes: Floats, forecast: Forecast, group_distance: float) -> Bools:
    """[lane, station]: where a lane passes between two people who stand together."""
    now = forecast.walks[: len(forecast.people), 0]
    standing = stands_ahead(road, forecast)
    together = (lengths(now[:, None, :STATION] - now[:, :STATION]) < group_distance) & standing & standing[:, None]
    is_left = sides_passed(road, lanes, forecast) > 0
    through = np.zeros(lanes.shape, bool)
    for one, other in zip(*np.nonzero(np.triu(together, 1)), strict=True):
        near = np.abs(road.stations - now[[one, other], STATION].mean()) < _GROUP_SLOW_DISTANCE + road.front
        through |= (is_left[:, one] != is_left[:, other])[:, None] & near
    return through
