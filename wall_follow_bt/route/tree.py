"""Compiles a route to a behaviour tree."""

import math

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.base import until
from wall_follow_bt.behaviours.motions import Placed, Stop, StopAt
from wall_follow_bt.corridors.follow import FollowCorridor
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route.language import Step, parse_route
from wall_follow_bt.route.when import When
from wall_follow_bt.side import Side
from wall_follow_bt.walls.follow import FollowWall

_SIDES = {
    "following_left_wall": Side.LEFT,
    "following_right_wall": Side.RIGHT,
    "turn_left": Side.LEFT,
    "turn_right": Side.RIGHT,
}


def compile_route(pilot: Pilot, text: str) -> Behaviour:
    """The behaviour tree that drives `pilot` along the route in `text`, such as the following.

    `Keep_on going_along_corridor. When no_left_wall, Exec turn_left.`

    Raises InputError for a route that is not valid, or that this robot's sensor cannot follow.
    """
    steps = parse_route(text)
    children = [_compile_step(pilot, number, step) for number, step in enumerate(steps, 1)]
    return Sequence("route", True, children + ([Stop(pilot)] if steps[-1].action == "go_straight" else []))


def _compile_step(pilot: Pilot, number: int, step: Step) -> Behaviour:
    wall = _SIDES.get(step.job)
    turn = _SIDES.get(step.action)
    try:
        job = FollowWall(pilot, wall) if wall else FollowCorridor(pilot)
        when = When(pilot, step.condition, turn, by_wall=wall is not None)
    except InputError as error:
        raise InputError(f"step {number}: {error}") from None
    action = _GoStraight(pilot, when) if step.action == "go_straight" else _StopAndTurn(pilot, when, turn)
    return Sequence(f"step {number} ({step})", True, [until(job, when), action])


class _StopAndTurn(StopAt):
    def __init__(self, pilot: Pilot, when: When, turn: Side | None) -> None:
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
