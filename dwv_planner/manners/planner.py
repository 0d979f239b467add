"""The default local planner: drive in a lane among people, and leave the rest to the sampling planner."""

import math
from dataclasses import replace

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, lengths
from dwv_planner.local_planner import LocalPlan, LocalPlanner
from dwv_planner.manners.decision import Choices, Decision
from dwv_planner.manners.forecast import ALONG, STANDING_SPEED, STATION, Forecast, Forecaster
from dwv_planner.manners.guesses import Guesses
from dwv_planner.manners.params import MannersParams
from dwv_planner.manners.road import Road
from dwv_planner.manners.setting import Latch, Setting
from dwv_planner.params import CriticParams, LocalPlannerParams
from dwv_planner.planning_context import PlanningContext
from dwv_planner.status import Status

_LOOK_AHEAD_TIME = 8.0  # s over which options are compared
_MIN_LOOK_AHEAD = 7.0  # m of path
_REFERENCE_MARGIN = 1.0  # m of path beyond the farthest that a sampled candidate can reach
_FAR_TIME_STEP = 0.25  # s, beyond `local_planner.horizon`
_MIN_ROAD_LENGTH = 0.3  # m
_GOAL_DISTANCE = 0.8  # m within which the sampling planner makes the last approach
_SIDE_MEMORY = 6.0  # s after the last walker for which the robot keeps to its side
_NEGLIGIBLE_RISK = 0.05  # from blind spots
_ON_PATH_OFFSET = 0.1  # m
_SHORTLIST = 24  # options that are checked against the walls and the critics
_EVASION_TIME = 2.2  # s; if every option touches someone sooner, the robot dodges
_TRAFFIC_TRUST_TIME = 1.6  # s for which someone in a busy corridor may head for the robot before it dodges
_EVASION_HOLD_TIME = 0.5  # s
_OBSTRUCTION_TIME = 0.8  # s for which something must lie on the path; less is a swinging leg
_MIN_PROGRESS = 0.3  # m within the horizon; less is standing still
_MIN_CREEPING_PROGRESS = 0.7  # m within the horizon
_STOPPED_SPEED = 0.05  # m/s
_SQUEEZE_DISTANCE = 0.6  # m from the outline to what may be a person, within which the robot creeps


class MannersPlanner:
    """Plans one cycle at a time.

    Attributes:
        look_ahead: Metres of path that it needs.
        status: What the last plan does.
        is_evading: Whether the last plan is an emergency.
        needs_its_path: Whether a replanned path would undo a decision.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._params = settings[MannersParams]
        self._has_own_critics = bool(settings[CriticParams].plugins)
        local = settings[LocalPlannerParams]
        self._has_lanes = self._params.enabled and "manoeuvres" in local.generators
        self._sampler = LocalPlanner(settings)
        top = settings[RobotParams].max_speed
        for_lanes = max(top * _LOOK_AHEAD_TIME, _MIN_LOOK_AHEAD) if self._has_lanes else 0.0
        self.look_ahead = max(top * local.horizon + _REFERENCE_MARGIN, local.lookahead, for_lanes)
        self.reset()

    def reset(self) -> None:
        self._forecaster = Forecaster()
        self._decision = Decision(self._settings)
        self._setting = Setting()
        self._guesses = Guesses()
        self._has_walkers = Latch(_SIDE_MEMORY)
        self._is_clear = Latch(_OBSTRUCTION_TIME)
        self._was_safe = Latch(_TRAFFIC_TRUST_TIME)
        self._evades = Latch(_EVASION_HOLD_TIME)
        self._heading_for: Floats | None = None
        self._is_new_path = False
        self.status = Status.DRIVING
        self.is_evading = False
        self.needs_its_path = False

    def change_path(self) -> None:
        """Offsets are from the path, so the held lane must be found again."""
        self._is_new_path = True

    def __call__(self, context: PlanningContext) -> LocalPlan:
        self.status = Status.DRIVING
        self.is_evading = False
        self.needs_its_path = False
        path = context.reference_path
        if not self._has_lanes:
            self.is_evading = bool(context.prediction.counts.any())
            return self._sampler(replace(context, is_evading=True) if self.is_evading else context)
        if self._guesses.are_clutter(context):
            context = replace(context, people=context.people.confirmed)
        plan = self._in_a_lane(context) if path.spacing * len(path.points) > _MIN_ROAD_LENGTH else None
        if plan:
            return plan
        self._decision.held = None
        return self._sampler(replace(context, is_evading=True) if self.is_evading else self._slowed(context))

    def _in_a_lane(self, context: PlanningContext) -> LocalPlan | None:
        """None leaves this cycle to the sampling planner."""
        time = context.people.time
        road = Road(context)
        self._setting.update(context, road)
        if self._setting.is_crowded:
            self.is_evading = True
            return None
        far = np.arange(context.times[-1] + _FAR_TIME_STEP, _LOOK_AHEAD_TIME + 1e-6, _FAR_TIME_STEP)
        times = np.concatenate([context.times, far])
        forecast = self._forecaster(context, road, times, has_traffic=self._setting.has_traffic)
        has_walkers = self._has_walkers(time, holds=not forecast.is_standing.all())
        if self._is_new_path and self._decision.held is not None and self._heading_for is not None:
            self._decision.held = float(road.project(self._heading_for[None])[0, 1])
        self._is_new_path = False
        is_on_path = abs(road.project(context.pose.xy[None])[0, 1]) < _ON_PATH_OFFSET
        is_busy = len(forecast.people) > 0 or (has_walkers and road.corridor is not None)
        if not is_busy:
            if (self._decision.held is None or is_on_path) and not self._may_cruise(context, road):
                return None
            self._decision.held = 0.0

        self.needs_its_path = self._is_clear(time, holds=road.is_clear(of_people=False)) and is_busy

        has_traffic = self._setting.has_traffic
        for every_lane in (self._decision.is_due(time, has_traffic=has_traffic) or self._has_own_critics, True):
            choices = self._decision.weigh(
                context, road, forecast, times, every_lane=every_lane, has_traffic=has_traffic
            )
            plan, best = self._choose(context, choices)
            is_dangerous = self._is_dangerous(time, choices, best)
            if every_lane or (plan.allowed[0] and not is_dangerous):
                break
        only_guesses = len(forecast.people) > 0 and not forecast.is_confirmed.any()
        if self._evades(time, holds=is_dangerous and not only_guesses):
            self.is_evading = True
            self.status = Status.GIVING_WAY
            return None
        advance = choices.outcomes.stations[:, context.steps] - choices.outcomes.stations[:, 0]
        is_walled_in = plan.best is None or (not plan.allowed[0] and advance[best] < _MIN_PROGRESS)
        status = _status(context, forecast, choices, best, advance[best])
        is_held_up = choices.waits_at_door or choices.is_blocked or advance[best] < _MIN_CREEPING_PROGRESS
        by_guesses = only_guesses or (choices.is_blocked and not choices.is_blocked_for_certain)
        may_squeeze = self._guesses.may_squeeze(time, road, hold_robot_up=bool(is_held_up and by_guesses))
        is_arriving = road.path.stops and road.stations[-1] < _GOAL_DISTANCE and status is Status.DRIVING
        if is_walled_in or may_squeeze or is_arriving:
            self.needs_its_path = False
            return None
        self.status = status
        self._decision.held = float(choices.offsets[best])
        self._heading_for = choices.outcomes.states[best, context.steps, :2]
        self.needs_its_path &= status is not Status.WAITING_FOR_PERSON
        return plan

    def _choose(self, context: PlanningContext, choices: Choices) -> tuple[LocalPlan, int]:
        """Check the shortlist against walls and critics. Also returns the chosen option, or else the cheapest."""
        shortlist = self._decision.shortlist(context.people.time, choices)
        shortlist = shortlist if self._has_own_critics else shortlist[:_SHORTLIST]
        states = np.asfortranarray(choices.outcomes.states[shortlist, : context.steps + 1])
        plan = self._sampler.choose(context, states, {name: cost[shortlist] for name, cost in choices.costs.items()})
        return plan, int(shortlist[plan.best or 0])

    def _may_cruise(self, context: PlanningContext, road: Road) -> bool:
        """With nobody near, following the path itself is smoothest, unless a critic may have reason to leave it."""
        points = road.path.points[road.stations < context.limits.max_speed * context.params.horizon]
        risk = 0.0 if context.risk is None else context.grid.lookup(context.risk, points, outside=0.0).max(initial=0)
        return road.is_easy and risk < _NEGLIGIBLE_RISK and not self._has_own_critics

    def _is_dangerous(self, time: float, choices: Choices, option: int) -> bool:
        """Whether someone is about to walk into the robot. In traffic they are first given time to step aside."""
        touches = bool(choices.outcomes.contact_times[option] < _EVASION_TIME)
        may_yet_give_way = self._was_safe(time, holds=not touches) and self._setting.has_traffic
        return touches and not may_yet_give_way

    def _slowed(self, context: PlanningContext) -> PlanningContext:
        """The context with a top speed from which the robot can slow to the passing speed for everyone ahead."""
        robot = context.robot
        offsets = context.pose.inverse().apply(context.people.states[:, :2])
        gaps = (lengths(offsets) - context.people.radii - robot.shape.circumscribed)[offsets[:, 0] > 0]
        room = max(gaps.min(initial=math.inf) - _SQUEEZE_DISTANCE, 0.0)
        top = math.sqrt(self._params.passing_speed**2 + 2 * robot.braking * room)
        return replace(context, limits=context.limits._replace(max_speed=min(context.limits.max_speed, top)))


def _status(context: PlanningContext, forecast: Forecast, choices: Choices, best: int, advance: float) -> Status:
    person = choices.outcomes.held_by[best]
    is_standing = abs(context.velocity.speed) < _STOPPED_SPEED and advance < _MIN_PROGRESS
    if choices.waits_at_door:
        return Status.WAITING_FOR_PERSON if is_standing and choices.is_blocked else Status.GIVING_WAY
    if is_standing and (person >= 0 or choices.is_blocked):
        return Status.WAITING_FOR_PERSON
    if person >= 0 and forecast.walks[person, 0, ALONG] > STANDING_SPEED and forecast.walks[person, 0, STATION] > 0:
        return Status.FOLLOWING
    return Status.GIVING_WAY if person >= 0 or choices.is_slowing[best] else Status.DRIVING
