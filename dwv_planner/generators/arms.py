"""Virtual manipulators: imaginary two-link arms that push the robot's heading away from an obstacle.

Kobayashi, section 4.3. Everything here is the left arm, in the robot's frame; the right arm is its mirror image.
The joints are the robot's speed and turn rate, the shoulder and the elbow.
"""

import math
from typing import NamedTuple

from cornerwise_core.geometry import bearing
from cornerwise_core.kernels import inlined

_FOLDED_SHOULDER_ANGLE = math.pi / 2  # rad, table 4.1
_FOLDED_ELBOW_ANGLE = -math.pi  # rad, table 4.1
WEIGHTS = (1.0, 1.0, 1.0, 1.0)  # of the four joints; the thesis gives no values

Row = tuple[float, float, float, float]


class Arm(NamedTuple):
    reach: float
    link_length: float
    root_offset: float
    push: float
    posture_gain: float


@inlined
def joint_angles(arm: Arm, x: float, y: float) -> tuple[float, float]:
    """The shoulder and elbow angles that put the hand on (x, y), elbow outwards."""
    aside = y - arm.root_offset
    along = min(math.sqrt(x * x + aside * aside) / (2 * arm.link_length), 1.0)
    fold = bearing(along, math.sqrt(1 - along * along))
    return bearing(x, aside) + fold, -2 * fold


@inlined
def jacobian(arm: Arm, x: float, y: float) -> tuple[Row, Row, Row]:
    """Joint rates to the rates of the hand's x, y and angle (eq. 4.21 times eq. 4.22), with the hand on (x, y).

    The links' directions follow from the triangle that they make, which is faster than their sines and cosines.
    """
    aside = y - arm.root_offset
    distance = max(math.sqrt(x * x + aside * aside), 1e-9)
    along = min(distance / 2, arm.link_length)
    across = math.sqrt(arm.link_length**2 - along**2)
    out_x = x / distance
    out_y = aside / distance
    c = -2 * along * out_y
    d = 2 * along * out_x
    e = across * out_x - along * out_y
    f = along * out_x + across * out_y
    return (1.0, c - arm.root_offset, c, e), (0.0, d, d, f), (0.0, 1.0, 1.0, 1.0)


@inlined
def turn_from(arm: Arm, x: float, y: float) -> float:
    """The turn rate (eq. 4.24) for an obstacle at (x, y) on the left; never towards it."""
    distance = math.sqrt(x * x + (y - arm.root_offset) ** 2)
    if x <= 0 or distance >= arm.reach:
        return 0.0
    shoulder, elbow = joint_angles(arm, x, y)
    (_, a, c, e), (_, b, d, f), _ = jacobian(arm, x, y)
    # The thesis leaves the hand's velocity open. Pushing straight back along the arm would turn the robot towards
    # the obstacle, so the hand moves as if the whole robot turned away at this rate.
    away = -arm.push * (1 - distance / arm.reach) * x / distance

    # Three equations in four joints leave one free direction. The weighted pseudo-inverse is any solution, here
    # (0, away, 0, 0), less its part along that direction; the null-space term adds the posture error's part.
    turn = d - f
    first = f - b
    second = b - d
    speed = -(a * turn + c * first + e * second)
    norm = WEIGHTS[0] * speed**2 + WEIGHTS[1] * turn**2 + WEIGHTS[2] * first**2 + WEIGHTS[3] * second**2
    shoulder_error = _FOLDED_SHOULDER_ANGLE - shoulder
    elbow_error = _FOLDED_ELBOW_ANGLE - elbow
    posture = WEIGHTS[2] * first * shoulder_error + WEIGHTS[3] * second * elbow_error
    return min(away + turn * (arm.posture_gain * posture - WEIGHTS[1] * turn * away) / max(norm, 1e-12), 0.0)
