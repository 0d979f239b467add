"""The preview control law."""

import math

from cornerwise_core.geometry import Pose, Twist, wrap
from flow_planner.trajectory.spline import TimeSpline

_CREEPING = 0.2  # m/s; below this, steering can do little about being beside the route


def preview(spline: TimeSpline, time: float, sample: float, pose: Pose, velocity: Twist, bandwidth: float) -> Twist:
    """The accelerations that hold the position of now, the velocity of one sample on, and the acceleration of two.

    The paper's gains, 900 and 60, are a `bandwidth` of 30 rad/s. Its law has no hold on sideways error, which the
    wheels cannot act on directly, so here that error bends the heading that is aimed for.
    """
    error = pose.inverse().compose(spline.motion(time).pose)
    wanted = spline.motion(time + sample).velocity
    ahead = spline.motion(time + 2 * sample).accel
    inwards = math.atan(bandwidth / 3 * error.y * wanted.speed / (wanted.speed**2 + _CREEPING**2))
    stiffness = bandwidth**2
    damping = 2 * bandwidth
    return Twist(
        ahead.speed + damping * (wanted.speed * math.cos(error.yaw) - velocity.speed) + stiffness * error.x,
        ahead.turn_rate + damping * (wanted.turn_rate - velocity.turn_rate) + stiffness * wrap(error.yaw + inwards),
    )
