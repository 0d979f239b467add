"""Replaces the stretches of one leg where the outline does not fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear, gears
from flow_planner.cost.cost_map import CostMap
from flow_planner.manoeuvring import ends
from flow_planner.manoeuvring.connect import Ends, Manoeuvre, Searcher
from flow_planner.manoeuvring.ends import Goal
from flow_planner.manoeuvring.poses import PoseRoute, facing_along, swept, turning_to
from flow_planner.manoeuvring.window import Surroundings, Window
from flow_planner.search.endpoints import describe

_RESERVE = 0.03  # m beyond the margin that an ordinary route leaves, for the map's cells and the local planner
_ORDINARY_GAP = 0.15  # m; a manoeuvre that goes only forwards with this gap is left to the local planner
_MERGE_DISTANCE = 1.5  # m; stretches that are closer together are searched as one
_JOIN_DISTANCES = (0.4, 2.5)  # m from a stretch; the least and the most at which a manoeuvre meets the route
_SETTLE_DISTANCE = 1.0  # m in which a robot that has turned at the start settles onto the route
_REACHES = (1.0, 4.0)  # m of room for the search beside the robot's length; for the first try and the second
_TURN_ROUND_ANGLE = 2.0  # rad
_GOAL_SHIFT = 0.005  # m; a route that ends nearer than this ends at the goal
_END_DISTANCE = 0.7  # m from the start and the goal, within which a passage cannot be shut
_STUCK_DISTANCE = 1.2  # m from where a search was stuck, within which the narrowest place is blamed


class NoFitError(NavigationError):
    """`passage` is the place that no route should use again, if another route could avoid it."""

    def __init__(self, message: str, passage: Floats | None = None) -> None:
        super().__init__(Code.NO_VALID_PATH, message)
        self.passage = passage


@dataclass(frozen=True)
class _Stretch:
    """Rows of the route. The outline does not fit from `first` to `last`, and the search may use `low` to `high`."""

    low: int
    first: int
    last: int
    high: int
    reach: float


def outline_gaps(cost_map: CostMap, surroundings: Surroundings, poses: Floats) -> Floats:
    """The least gap (m) to spare round each pose, by the map's own cells. A route fits where it is not negative."""
    shape = surroundings.footprint
    needed = surroundings.margin + _RESERVE
    gaps = np.full(len(poses), np.inf)
    dense, rows = swept(poses, shape.circumscribed)
    is_near = cost_map.clearance(dense[:, :2]) < shape.circumscribed + needed
    if is_near.any():
        np.minimum.at(gaps, rows[is_near], cost_map.gaps(shape, dense[is_near]) - needed)
    return gaps


class LegRepair:
    """With `is_stalled`, the leg starts with a manoeuvre if the robot has no room to turn round."""

    def __init__(
        self, cost_map: CostMap, surroundings: Surroundings, start: Pose, points: Floats, goal: Goal, is_stalled: bool
    ) -> None:
        self._cost_map = cost_map
        self._surroundings = surroundings
        self._start = np.array(start)
        self._goal = goal
        self._poses = poses = facing_along(points, start.yaw)
        self._distances = Path(poses[:, :2]).distances
        roomy = surroundings.footprint.circumscribed + surroundings.margin + _RESERVE
        self._clearances = cost_map.clearance(poses[:, :2])
        self._is_roomy = self._clearances >= roomy
        self._first_turn = turning_to(self._start, poses[0, 2])
        self._last_turn = poses[-1:] if goal.yaw is None else turning_to(poses[-1], goal.yaw)
        first_turn, route, last_turn = (
            outline_gaps(cost_map, surroundings, each) < 0 for each in (self._first_turn, poses, self._last_turn)
        )
        self._misfits = route
        self._misfits[0] |= first_turn.any() or (is_stalled and not self._is_roomy[0])
        self._misfits[-1] |= last_turn.any() or math.dist(poses[-1, :2], goal.position) > _GOAL_SHIFT

    @property
    def fits(self) -> bool:
        return not self._misfits.any()

    def repaired(self, searcher: Searcher) -> PoseRoute:
        """Raises NoFitError."""
        parts: list[PoseRoute] = []
        done = 0
        while self._misfits[done + bool(parts) :].any():
            window, manoeuvre = self._manoeuvre(searcher, done, is_first=not parts)
            if not math.isnan(manoeuvre.first_row):
                parts += self._ordinary(done, int(manoeuvre.first_row), is_first=not parts)
            is_plain = (gears(manoeuvre.poses) == Gear.FORWARD).all()
            is_ordinary = is_plain and window.fit(manoeuvre.poses).gaps.min() >= _ORDINARY_GAP
            parts.append(PoseRoute.of(manoeuvre.poses, is_manoeuvre=not is_ordinary))
            if math.isnan(manoeuvre.last_row):
                return PoseRoute.joined(parts)
            done = int(manoeuvre.last_row)
        parts += self._ordinary(done, len(self._poses) - 1, is_first=not parts)
        return PoseRoute.joined([*parts, PoseRoute.of(self._last_turn, is_manoeuvre=False)])

    def _ordinary(self, first: int, last: int, *, is_first: bool) -> list[PoseRoute]:
        lines = [self._first_turn] * is_first + [self._poses[first : last + 1]]
        return [PoseRoute.of(line, is_manoeuvre=False) for line in lines]

    def _manoeuvre(self, searcher: Searcher, done: int, *, is_first: bool) -> tuple[Window, Manoeuvre]:
        """For the first stretch after row `done`."""
        for stretch in self._stretches(done, is_first):
            around = self._poses[stretch.low : stretch.high + 1, :2]
            window = Window(self._surroundings, around, stretch.reach + 2 * self._surroundings.footprint.circumscribed)
            if window.start_overlap > 0 and not self._surroundings.scans:
                where = describe(self._surroundings.start.xy)
                raise NoFitError(f"the robot's outline overlaps a wall by {window.start_overlap:.2f} m at {where}")
            before = self._before(window, stretch, is_first)
            at_goal = stretch.last == len(self._poses) - 1
            for after in self._after(window, stretch):
                is_tighter = stretch.first > 0 or len(after.poses) <= len(before.poses)
                if found := searcher.connect(window, before, after, from_the_end=at_goal and is_tighter):
                    return window, found
                both = at_goal and stretch.first == 0
                if both and (found := searcher.connect(window, before, after, from_the_end=not is_tighter)):
                    return window, found
        raise self._refusal(stretch, searcher.stuck_at, has_goal=len(after.poses) > 0)

    def _stretches(self, done: int, is_first: bool) -> Iterator[_Stretch]:
        """First the misfit alone. Then all between two places where the robot can turn round."""
        along = self._distances
        rows = np.flatnonzero(self._misfits)
        rows = rows[rows >= done + (not is_first)]
        first = int(rows[0])
        last = int(rows[np.argmax(np.append(np.diff(along[rows]) > _MERGE_DISTANCE, True))])
        low = max(int(np.searchsorted(along, along[first] - _JOIN_DISTANCES[1])), done)
        near = self._up_to(_Stretch(low, first, last, last, _REACHES[0]))
        turns = [self._first_turn] * (first == 0) + [self._last_turn] * (near.last == len(along) - 1)
        must_turn_round = any(np.ptp(turn[:, 2]) > _TURN_ROUND_ANGLE for turn in turns)
        if self._is_roomy[near.low : near.high + 1].any() or not must_turn_round:
            yield near
        roomy = np.flatnonzero(self._is_roomy & ~self._misfits)
        low = int(roomy[roomy <= low].max(initial=0))
        beyond = roomy[along[roomy] > along[last] + _JOIN_DISTANCES[0]].min(initial=len(along) - 1)
        last = int(beyond if beyond == len(along) - 1 else rows[rows <= beyond].max())
        yield self._up_to(_Stretch(max(low, done), first, last, int(beyond), _REACHES[1]))

    def _up_to(self, stretch: _Stretch) -> _Stretch:
        """With its `high` at least the joining distance on, but before the next misfit."""
        along = self._distances
        end = len(along) - 1
        if along[end] - along[stretch.last] < _JOIN_DISTANCES[0]:
            return replace(stretch, last=end, high=end)
        following = stretch.last + 1 + np.flatnonzero(self._misfits[stretch.last + 1 :]).min(initial=end)
        high = max(int(np.searchsorted(along, along[stretch.last] + _JOIN_DISTANCES[1])), stretch.high)
        return replace(stretch, high=int(min(high, following - 1, end)))

    def _before(self, window: Window, stretch: _Stretch, is_first: bool) -> Ends:
        along = self._distances
        rows = np.arange(stretch.low, stretch.first)
        is_early = (along[rows] <= along[stretch.first] - _JOIN_DISTANCES[0]) | (rows == stretch.low)
        is_usable = is_early & (along[rows] >= _SETTLE_DISTANCE * is_first)
        route = ends.on_route(window, self._poses, rows, is_usable)
        if not is_first or along[stretch.low] >= _SETTLE_DISTANCE:
            return route
        turn = ends.turn_cost(window, self._first_turn)
        return Ends.joined(
            ends.turned(window, self._start), route._replace(costs=route.costs + turn + along[stretch.low])
        )

    def _after(self, window: Window, stretch: _Stretch) -> Iterator[Ends]:
        if stretch.last < len(self._poses) - 1:
            rows = np.arange(stretch.high, stretch.last, -1)
            is_late = self._distances[rows] >= self._distances[stretch.last] + _JOIN_DISTANCES[0]
            yield ends.on_route(window, self._poses, rows, is_late | (rows == stretch.high))
            return
        yield (exact := ends.at_goal(window, self._goal))
        if not len(exact.poses) or stretch.reach == _REACHES[-1]:
            yield ends.near_goal(window, self._goal)

    def _refusal(self, stretch: _Stretch, stuck_at: Floats | None, *, has_goal: bool) -> NoFitError:
        goal = self._goal
        facing = "" if goal.yaw is None else f" facing {math.degrees(goal.yaw):.0f}°"
        if stretch.last == len(self._poses) - 1 and not has_goal:
            where = f"within {goal.tolerance:g} m of the goal {describe(goal.position)}"
            return NoFitError(f"the robot's outline does not fit {where}{facing}")
        along = self._distances
        rows = np.arange(stretch.low, stretch.high + 1)
        rows = rows[(along[rows] > _END_DISTANCE) & (along[rows] < along[-1] - _END_DISTANCE)]
        if not len(rows):
            trip = f"from {describe(self._start)} to {describe(goal.position)}{facing}"
            return NoFitError(f"the robot's outline has no room to manoeuvre {trip}")
        offsets = lengths(self._poses[rows, :2] - (self._poses[stretch.first, :2] if stuck_at is None else stuck_at))
        rows = rows[offsets <= offsets.min() + _STUCK_DISTANCE]
        passage = self._poses[rows[self._clearances[rows].argmin()], :2]
        cause = f"the robot's outline cannot get past {describe(passage)}"
        if stuck_at is not None and math.dist(stuck_at, self._start[:2]) < _END_DISTANCE / 2:
            cause = f"the robot's outline has no room to leave {describe(self._start)}"
        return NoFitError(f"{cause} on the way to {describe(goal.position)}{facing}", passage)
