"""The preview control law."""

import math

from cornerwise_core.geometry import Pose, Twist, wrap
from flow_planner.trajectory.spline import TimeSpline

_MIN_STEERING_SPEED = 0.2  # m/s; below this, steering can do little about a sideways error
_LATERAL_BANDWIDTH_DIVISOR = 3  # the sideways loop is this many times slower than the heading loop


def preview(spline: TimeSpline, time: float, sample: float, pose: Pose, velocity: Twist, bandwidth: float) -> Twist:
    """Accelerations that track the present position, the velocity one `sample` on and the acceleration two on.

    The paper's gains, 900 and 60, are a `bandwidth` of 30 rad/s. Its law does not correct sideways error, which the
    wheels cannot act on directly, so here that error changes the target heading.
    """
    error = pose.inverse().compose(spline.motion(time).pose)
    reference = spline.motion(time + sample).velocity
    feedforward = spline.motion(time + 2 * sample).accel
    heading_correction = math.atan(
        bandwidth
        / _LATERAL_BANDWIDTH_DIVISOR
        * error.y
        * reference.speed
        / (reference.speed**2 + _MIN_STEERING_SPEED**2)
    )
    stiffness = bandwidth**2
    damping = 2 * bandwidth
    return Twist(
        feedforward.speed + damping * (reference.speed * math.cos(error.yaw) - velocity.speed) + stiffness * error.x,
        feedforward.turn_rate
        + damping * (reference.turn_rate - velocity.turn_rate)
        + stiffness * wrap(error.yaw + heading_correction),
    )
