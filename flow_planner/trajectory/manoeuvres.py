"""Times one segment of a manoeuvre, from rest to rest."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear
from flow_planner.trajectory.limits import TrajectoryLimits
from flow_planner.trajectory.moves import drive
from flow_planner.trajectory.spline import Motion

_MIN_STEP = 0.002  # m between the points of a curve


def drive_segment(
    start: Pose, poses: Floats, gear: Gear, limits: TrajectoryLimits, cruise: float, step: float
) -> Floats:
    """Controls from `start` to the last of `poses`. If the robot is beside the first, that offset fades on the way."""
    points = poses[np.append(lengths(np.diff(poses[:, :2], axis=0)) > _MIN_STEP, True), :2]
    line = Path(points)
    points = points + np.outer(1 - line.distances / line.length, start.xy - points[0])
    # Reversing is driving forwards with the heading turned round.
    flip = math.pi if gear is Gear.REVERSE else 0.0
    ends = tuple((1, [math.cos(yaw + flip), math.sin(yaw + flip)]) for yaw in (start.yaw, poses[-1, 2]))
    curve = CubicSpline(line.distances, points, bc_type=ends)
    move = drive(curve, Motion(start._replace(yaw=start.yaw + flip)), limits, cruise, step)
    if move is None:
        raise NavigationError(Code.NO_VALID_PATH, "the manoeuvre bends too sharply to be driven within the limits")
    return move - [0, 0, flip]
