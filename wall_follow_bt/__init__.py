"""Wall following, corridor following and written routes, as py_trees behaviours. They need no map."""

from wall_follow_bt.behaviours.back_up import BackUp
from wall_follow_bt.behaviours.base import until
from wall_follow_bt.behaviours.conditions import Passed, Travelled
from wall_follow_bt.behaviours.correction import CorrectPose, FixPose
from wall_follow_bt.behaviours.motions import FollowArc, FollowLine, Spin, SpinBy, Stop, StopAt
from wall_follow_bt.camera.lens import Lens
from wall_follow_bt.control.pose_estimate import PoseFix
from wall_follow_bt.corridors.follow import FollowCorridor
from wall_follow_bt.drive_to import DriveTo
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route.tree import compile_route
from wall_follow_bt.side import Side
from wall_follow_bt.tree_runner import TreeRunner
from wall_follow_bt.walls.follow import FollowWall

Errand = TreeRunner  # the same class, under its other public name

__all__ = [
    "BackUp",
    "CorrectPose",
    "DriveTo",
    "Errand",
    "FixPose",
    "FollowArc",
    "FollowCorridor",
    "FollowLine",
    "FollowWall",
    "Lens",
    "Passed",
    "Pilot",
    "PoseFix",
    "Side",
    "Spin",
    "SpinBy",
    "Stop",
    "StopAt",
    "Travelled",
    "TreeRunner",
    "compile_route",
    "until",
]
