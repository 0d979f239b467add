"""The tree for one wall-following goal."""

from py_trees.behaviour import Behaviour
from py_trees.composites import Sequence

from wall_follow_bt.behaviours.base import until
from wall_follow_bt.behaviours.conditions import Travelled
from wall_follow_bt.behaviours.motions import Stop
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.side import Side
from wall_follow_bt.walls.follow import FollowWall


def wall_tree(pilot: Pilot, side: Side, distance: float, speed: float | None = None) -> Behaviour:
    """Follow the wall for `distance` metres, and then stop."""
    following = until(FollowWall(pilot, side, speed=speed), Travelled(pilot, distance))
    return Sequence("follow a wall", True, [following, Stop(pilot)])
