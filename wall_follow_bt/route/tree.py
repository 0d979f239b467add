"""Compiles a route to a behaviour tree."""

import math
from collections.abc import Callable

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.back_up import BackUp
from wall_follow_bt.behaviours.base import DrivingBehaviour, until
from wall_follow_bt.behaviours.correction import FixPose
from wall_follow_bt.behaviours.motions import FollowArc, FollowLine, Placed, Spin, SpinBy, Stop, StopAt
from wall_follow_bt.control.pose_estimate import PoseFix
from wall_follow_bt.corridors.follow import FollowCorridor
from wall_follow_bt.drive_to import DriveTo
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route import steps
from wall_follow_bt.route.endings import Fixed, Reached
from wall_follow_bt.route.frame import FramedRoute
from wall_follow_bt.route.language import parse_route
from wall_follow_bt.route.when import When
from wall_follow_bt.side import Side
from wall_follow_bt.walls.follow import FollowWall

_OnFix = Callable[[PoseFix], None] | None
_Ending = When | Reached | Fixed

_WALLS: dict[object, Side] = {"following_left_wall": Side.LEFT, "following_right_wall": Side.RIGHT}
_TURNS: dict[object, Side] = {"turn_left": Side.LEFT, "turn_right": Side.RIGHT}


def compile_route(pilot: Pilot, text: str, on_fix: Callable[[PoseFix], None] | None = None) -> Behaviour:
    """The behaviour tree that drives `pilot` along the route in `text`, such as the following.

    `Keep_on going_along_corridor. When no_left_wall, Exec turn_left.`

    A route with coordinates sets `pilot.estimate` as it begins. If they are in the map frame, `on_fix` is called with
    each pose that a wall has corrected. Raises InputError for a route that is not valid, or that this robot cannot
    follow.
    """
    route = parse_route(text)
    has_frame = route.uses_map or any(step.has_coordinates for step in route.steps)
    tree = FramedRoute(pilot, route, on_fix) if has_frame else Sequence("route", True)
    for number, step in enumerate(route.steps, 1):
        try:
            parts = _compile_step(pilot, step, tree.note_fix if isinstance(tree, FramedRoute) else None)
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
        tree.add_child(Sequence(f"step {number} ({step})", True, parts))
    if route.steps[-1].action == "go_straight":
        tree.add_child(Stop(pilot))
    return tree


def _compile_step(pilot: Pilot, step: steps.Step, on_fix: _OnFix) -> list[Behaviour]:
    action = step.action
    turn = _TURNS.get(action)
    command = [] if isinstance(action, str) else [_command(pilot, action, on_fix)]
    if step.job is None:
        return command or [SpinBy(pilot, turn * math.pi / 2) if turn else Stop(pilot)]
    job = _job(pilot, step.job)
    stops = not (action == "go_straight" or isinstance(action, steps.Approach))
    ending = _ending(job, step, on_fix, stops=stops)
    if stops:
        return [until(job, ending), _StopAndTurn(pilot, ending, turn), *command]
    return [until(job, ending), *([_GoStraight(pilot, ending)] if isinstance(ending, When) else []), *command]


def _job(pilot: Pilot, job: steps.Job) -> DrivingBehaviour:
    if isinstance(job, steps.Line):
        return FollowLine(pilot, job.through.pose, relative=job.through.relative)
    if isinstance(job, steps.Arc):
        return FollowArc(pilot, job.through.pose, job.side * job.radius, relative=job.through.relative)
    return FollowWall(pilot, _WALLS[job]) if job in _WALLS else FollowCorridor(pilot)


def _ending(job: DrivingBehaviour, step: steps.Step, on_fix: _OnFix, *, stops: bool) -> _Ending:
    condition = step.condition
    match step.job, condition:
        case _, steps.PoseFixed() as wall:
            return Fixed(job, wall, on_fix)
        case _, steps.Past(gate):
            return Reached(str(condition), job, gate, stops=stops)
        case steps.Arc(radius=radius), steps.Turned(angle):
            return Reached(str(condition), job, radius * angle, stops=stops)
        case steps.Line() | steps.Arc(), steps.Condition(walls, float(distance)) if not walls:
            return Reached(str(condition), job, distance, stops=stops)
    assert isinstance(condition, steps.Condition)
    return When(job.pilot, condition, _TURNS.get(step.action), by_wall=step.job in _WALLS)


def _command(
    pilot: Pilot, action: steps.Approach | steps.Rotation | steps.Reverse | steps.Fix, on_fix: _OnFix
) -> Behaviour:
    match action:
        case steps.Approach(target, detour):
            any_heading = target.yaw is None
            if detour is None:
                return StopAt(pilot, target.pose, relative=target.relative, any_heading=any_heading)
            return DriveTo(pilot, target.pose, detour, relative=target.relative, any_heading=any_heading)
        case steps.Rotation(angle, is_heading):
            return Spin(pilot, angle) if is_heading else SpinBy(pilot, angle)
        case steps.Reverse(distance, speed):
            return BackUp(pilot, distance, speed)
        case steps.Fix(start, end):
            pilot.laser("fix_pose, unlike the condition pose_fixed,")
            return FixPose(pilot, start.pose[:2], end.pose[:2], on_fix=on_fix)


class _StopAndTurn(StopAt):
    def __init__(self, pilot: Pilot, when: _Ending, turn: Side | None) -> None:
        super().__init__(pilot, Pose(), relative=True)
        self.name = f"turn {turn.word}" if turn else "stop"
        self._when = when
        self._turn = Pose(yaw=(turn or 0) * math.pi / 2)

    def initialise(self) -> None:
        self.given = self._when.spot.compose(self._turn)
        super().initialise()


class _GoStraight(Placed):
    """Drives on to the place where the condition holds, so that the next step begins there."""

    def __init__(self, pilot: Pilot, when: When) -> None:
        super().__init__("go straight", pilot, Pose(), relative=True)
        self._when = when

    def initialise(self) -> None:
        self.given = self._when.spot
        self._speed = max(self.pilot.velocity.speed, self.pilot.params.speed)
        super().initialise()

    def update(self) -> Status:
        pilot = self.pilot
        pilot.steer_for(self.place.compose(Pose(pilot.params.lookahead)).xy, self._speed)
        return Status.SUCCESS if self.place.inverse().compose(pilot.odometry).x >= 0 else self.keep_going()
