"""Virtual manipulators: imaginary two-link arms whose hands rest on an obstacle, and so turn the robot away from it.

Kobayashi, section 4.3. Everything here is the left arm, in the robot's frame; the right arm is its mirror image.
The joints are the robot's speed and turn rate, the shoulder and the elbow. The thesis gives no weights for them, so
they are equal.
"""

import math
from typing import NamedTuple

from cornerwise_core.geometry import bearing
from cornerwise_core.kernels import inlined

_FOLDED_SHOULDER_ANGLE = math.pi / 2  # rad, table 4.1


class Arm(NamedTuple):
    reach: float
    link_length: float
    root_offset: float
    push: float
    posture_gain: float


@inlined
def turn_from(arm: Arm, x: float, y: float) -> float:
    """The turn rate (eq. 4.24) for an obstacle at (x, y) on the left; never towards it.

    The hand has three coordinates and there are four joints, so one motion leaves the hand still: the robot pivots
    about the arm's root while the shoulder turns back. That is the Jacobian's null space, (root_offset, 1, -1, 0).
    The elbow has no part in it, so its reference angle has no effect.
    """
    aside = y - arm.root_offset
    distance = math.sqrt(x * x + aside * aside)
    if x <= 0 or distance >= arm.reach:
        return 0.0
    along = min(distance / (2 * arm.link_length), 1.0)
    shoulder = bearing(x, aside) + bearing(along, math.sqrt(1 - along * along))  # with the elbow outwards
    squared_norm = arm.root_offset**2 + 2
    posture = -arm.posture_gain * (_FOLDED_SHOULDER_ANGLE - shoulder) / squared_norm
    # With a push, the hand moves as if the whole robot turned at this rate. The pseudo-inverse gives that turn, less
    # its part in the null space.
    away = -arm.push * (1 - distance / arm.reach) * x / distance
    return min(away * (1 - 1 / squared_norm) + posture, 0.0)
