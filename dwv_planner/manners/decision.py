"""Chooses a lane and a pace, and keeps to them until another choice is clearly better."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Bools, Floats, Ints
from dwv_planner.manners import customs
from dwv_planner.manners.forecast import ALONG, STANDING_SPEED, STATION, Forecast
from dwv_planner.manners.params import MannersParams
from dwv_planner.manners.road import Road
from dwv_planner.manners.rollout import Lanes, Options, Outcomes, roll_out
from dwv_planner.manners.speed_rules import Style
from dwv_planner.params import CriticParams
from dwv_planner.planning_context import PlanningContext

_SIDES = {"left": 1.0, "right": -1.0, "none": 0.0}
_LANE_OFFSETS = np.array([0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.2, 1.45, 1.7, 2.0, 2.4, 2.8, 3.3, 3.8])  # m, each way
_SAME_LANE = 0.02  # m
_GENTLE = 0.45  # m sideways for each m along
_SHARP = 1.6
# Rows of a slope, a fraction of the top speed, and the seconds for which that pace is kept.
_WAYS = np.array(
    [(_GENTLE, 1, 0), (_GENTLE, 0.6, 2.5), (_GENTLE, 0.25, 2), (_GENTLE, 0, 3.5), (_SHARP, 1, 0), (_SHARP, 0.4, 1.5)]
)
_COMPARING_PERIOD = 0.17  # s
_CONFIRMING_TIME = 0.3  # s; a new track's velocity takes about this long to settle
_URGENT_RISK = 0.04
_ROOM_PER_SPACE = 1.8  # personal spaces that the robot leaves where there is room

# Costs, as the seconds of delay that the robot would accept instead. The critics' weights scale them.
_LANE_COST = 0.2  # for each m from the home lane, in the open
_CORRIDOR_LANE_COST = 0.6  # the same in a corridor
_STRICT_LANE_COST = 3.0  # the same beside a door, and in a busy corridor
_CHANGE_COST = 1.5  # for leaving the held lane ...
_CHANGE_DISTANCE_COST = 1.0  # ... and for each m to the new one
_SHARP_COST = 30.0
_CLOSENESS_COST = 1.0  # for touching distance to one person; it falls with the square of the gap
_CONTACT_COST = 25.0
_MAX_RISK = 6.0  # a deeper contact is no worse
_RUSH_COST = 8.0  # for each m
_WRONG_SIDE_COST = 1.5
_BLOCKED_COST = 7.0  # for a lane in which someone stands
_GROUP_COST = 5.0  # for a lane through a group


class Choices(NamedTuple):
    """Every option, what comes of it, and its weighted costs in metres of progress."""

    offsets: Floats  # of each option's lane
    outcomes: Outcomes
    costs: dict[str, Floats]
    is_slowing: Bools  # whether each option drops its pace
    waits_at_door: bool
    is_blocked: bool  # whether someone stands in every lane
    is_blocked_for_certain: bool  # ... and is known to be a person


class Decision:
    """`held` is the offset of the lane that the robot has chosen, or None."""

    def __init__(self, settings: Settings) -> None:
        self._params = settings[MannersParams]
        self._weights = settings[CriticParams]
        self._side = _SIDES[self._params.keep_side]
        self._door = customs.DoorKeeper()
        self._waits_at_door = False
        self._goes_round = False  # whether someone stands in the home lane
        self._compared_at = -math.inf
        self._tempted_to = 0.0  # the direction of a better lane
        self._tempted_at = 0.0
        self.held: float | None = None

    def weigh(
        self,
        context: PlanningContext,
        road: Road,
        forecast: Forecast,
        times: Floats,
        *,
        every_lane: bool,
        has_traffic: bool,
    ) -> Choices:
        """Without `every_lane`, only the paces in the held lane are weighed."""
        wait = self._door.wait(context, road, forecast, self._side)
        if self._waits_at_door and not wait:
            self.held = 0.0
        elif wait:
            self.held = wait.offset
        self._waits_at_door = bool(wait)
        home = wait.offset if wait else self._home(road, forecast, has_traffic=has_traffic)
        if has_traffic and not wait and not every_lane and not self._goes_round:
            self.held = home
        until = wait.station if wait else math.inf
        offsets, lanes = self._lanes(road, home, until, is_alone=not len(forecast.people))
        through = customs.through_groups(road, lanes, forecast, self._params.group_distance)
        speed_limits = road.speed_limits(lanes, np.where(through, self._params.passing_speed, np.inf), until)
        # In traffic the speed rules alone set the pace. To hang back as well would confuse those who give way.
        ways = len(_WAYS) if len(forecast.people) and (every_lane or not has_traffic) else 1
        lane, way = np.divmod(np.arange((len(lanes) if every_lane else 1) * ways), ways)
        options = Options(lane, *np.ascontiguousarray(_WAYS[way].T))
        style = self._style(context, road)
        outcomes = roll_out(
            context.pose,
            context.velocity,
            context.acceleration,
            context.limits,
            context.robot.shape,
            style,
            Lanes(road.path, road.headings, lanes, speed_limits),
            options,
            forecast,
            times,
        )

        blockers = customs.blockers(road, lanes, forecast)
        self._goes_round = bool(blockers[1].any())
        rudeness = np.maximum(_BLOCKED_COST * blockers.any(axis=1), _GROUP_COST * through.any(axis=1))
        if road.corridor and not wait:
            oncoming = forecast.walks[: len(forecast.people), 0, ALONG] < -STANDING_SPEED
            on_wrong_side = self._side * customs.sides_passed(road, lanes, forecast) > 0
            rudeness += _WRONG_SIDE_COST * (oncoming & on_wrong_side).any(axis=1)
        closeness = ((1 - np.maximum(outcomes.least_gaps, 0) / style.room) ** 2).sum(axis=1)
        risks = np.minimum(outcomes.risks, _MAX_RISK)
        people = _CLOSENESS_COST * closeness + _CONTACT_COST * risks + _RUSH_COST * outcomes.rushes
        lane_cost = _STRICT_LANE_COST if wait or has_traffic else _CORRIDOR_LANE_COST if road.corridor else _LANE_COST
        change = np.abs(offsets - (offsets if self.held is None else self.held))
        seconds = {
            "people": people + (not wait) * rudeness[lane],
            "path": lane_cost * np.abs(offsets - offsets[1])[lane],
            "consistency": (_CHANGE_COST * (change > _SAME_LANE) + _CHANGE_DISTANCE_COST * change)[lane],
            "smoothness": _SHARP_COST * (options.slopes == _SHARP),
        }
        top = context.robot.max_speed
        costs = {name: getattr(self._weights, name) * top * cost for name, cost in seconds.items()}
        mean_stations = outcomes.stations[:, 1:] @ np.diff(times) / times[-1]
        costs["progress"] = -self._weights.progress * (mean_stations + outcomes.stations[:, -1] / 2)
        is_blocked = bool(blockers.any(axis=1).all())
        for_certain = bool(blockers[:, forecast.is_confirmed].any(axis=1).all())
        return Choices(offsets[lane], outcomes, costs, options.paces < 1, bool(wait), is_blocked, for_certain)

    def is_due(self, time: float, *, has_traffic: bool) -> bool:
        """Whether it is time to compare the lanes again."""
        if has_traffic and not self._goes_round:
            return False
        return self.held is None or (abs(time - self._compared_at) > _COMPARING_PERIOD and not self._waits_at_door)

    def shortlist(self, time: float, choices: Choices) -> Ints:
        """The options to choose from, cheapest first. Another lane must be needed, or better for a while."""
        order = np.argsort(np.sum(list(choices.costs.values()), axis=0))
        is_held = choices.offsets[order] == choices.offsets[0]
        if is_held.all():
            return order
        self._compared_at = time
        direction = np.sign(choices.offsets[order[0]] - choices.offsets[0])
        if direction != self._tempted_to:
            self._tempted_to = direction
            self._tempted_at = time
        is_needed = self.held is None or choices.outcomes.risks[order[is_held][0]] > _URGENT_RISK
        return order if is_needed or abs(time - self._tempted_at) > _CONFIRMING_TIME else order[is_held]

    def _home(self, road: Road, forecast: Forecast, *, has_traffic: bool) -> float:
        """In a corridor, the robot moves to its side for a walker ahead, and otherwise stays where it is."""
        if road.corridor is None:
            return 0.0
        walks_ahead = ~forecast.is_standing & (forecast.walks[: len(forecast.people), 0, STATION] > 0)
        return customs.home_offset(road, self._side) if has_traffic or walks_ahead.any() else self.held or 0.0

    def _lanes(self, road: Road, home: float, until: float, *, is_alone: bool) -> tuple[Floats, Floats]:
        """The offsets of the lanes, of which the first is the held one and the second is home, and the lanes."""
        widest = road.lanes(np.array([-math.inf, math.inf]), until)[:, road.stations <= max(until, 0)]
        least, most = np.median(widest, axis=1) if road.corridor else (widest[0].min(), widest[1].max())
        home = min(max(home, least), most)
        held = home if self.held is None else self.held
        others = np.empty(0) if is_alone else np.concatenate([[0.0], _LANE_OFFSETS, -_LANE_OFFSETS])
        others = np.unique(np.clip(others, widest[0].min(), widest[1].max()))
        offsets = np.concatenate([[held, home], others])
        return offsets, road.lanes(offsets, until)

    def _style(self, context: PlanningContext, road: Road) -> Style:
        return Style(
            road.front,
            road.rear,
            road.half_width,
            context.limits.max_decel,
            context.max_jerk,
            self._params.time_gap,
            self._params.passing_speed,
            self._params.waiting_distance,
            _ROOM_PER_SPACE * context.params.personal_space,
            float(road.stations[-1]) if road.path.stops else math.inf,
        )
