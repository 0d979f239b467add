"""Hypotheses of how a person may walk, given the walls near them."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import ObstacleField, nearest_obstacle
from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel

_STRAIGHT = 0
_LEFT_AT_WALL = 1
_RIGHT_AT_WALL = 2
_ROUND_CORNER = 3
NUM_HYPOTHESES = 4

_MIN_TURNING_SPEED = 0.6  # m/s; anyone slower can be avoided after they have turned
_WALL_CLEARANCE = 0.2  # m that people keep from a wall
_MIN_APPROACH_COSINE = 0.5  # of the angle between a person's velocity and the direction to the wall
_MIN_WALL_HALF_LENGTH = 0.4  # m that a surface must extend, both ways, to turn someone
_WALL_TOLERANCE = 0.15  # m by which it may differ from a straight line there
_WALL_FOLLOW_RANGE = 1.0  # m within which someone may be following a wall
_MIN_PASSED_DISTANCE = 0.05  # m by which a corner must be behind someone before they turn round it
_MAX_CURVATURE_FACTOR = 1.5  # times the curvature of a circle round the corner
_MIN_TURN_ANGLE = 0.15  # rad; a smaller turn is the same as going straight
_MAX_TURN_ANGLE = 2.4  # rad; a larger turn is a circle round a post


@kernel
def motion_hypotheses(state: Floats, radius: float, times: Floats, walls: ObstacleField, expect_turns: bool) -> Floats:
    """[hypothesis, step, xy]: straight on, left and right along a wall ahead, and round a corner.

    Each is NaN until it branches off. Straight on always stays, in case the wall has a door that the laser cannot see.
    """
    hypotheses = np.full((NUM_HYPOTHESES, len(times), 2), np.nan)
    x, y, vx, vy = state
    hypotheses[_STRAIGHT, :, 0] = x + vx * times
    hypotheses[_STRAIGHT, :, 1] = y + vy * times
    if expect_turns and math.hypot(vx, vy) > _MIN_TURNING_SPEED:
        _turn_at_wall(hypotheses, times, walls, vx, vy, radius)
        _round_corner(hypotheses[_ROUND_CORNER], times, walls.points, x, y, vx, vy)
    return hypotheses


@inlined
def _turn_at_wall(hypotheses: Floats, times: Floats, walls: ObstacleField, vx: float, vy: float, radius: float) -> None:
    speed = math.hypot(vx, vy)
    for turn in range(1, len(times)):
        x, y = hypotheses[_STRAIGHT, turn, 0], hypotheses[_STRAIGHT, turn, 1]
        dx, dy = nearest_obstacle(walls, x, y)
        distance = max(math.sqrt(dx * dx + dy * dy), 1e-6)
        if distance > radius + _WALL_CLEARANCE or dx * vx + dy * vy < _MIN_APPROACH_COSINE * distance * speed:
            continue
        left_x = -dy / distance
        left_y = dx / distance
        is_wall = True
        for side in (-_MIN_WALL_HALF_LENGTH, _MIN_WALL_HALF_LENGTH):
            off_x, off_y = nearest_obstacle(walls, x + dx + side * left_x, y + dy + side * left_y)
            is_wall &= math.hypot(off_x, off_y) < _WALL_TOLERANCE
        if is_wall:
            for step in range(turn + 1, len(times)):
                along = speed * (times[step] - times[turn])
                hypotheses[_LEFT_AT_WALL, step, 0] = x + along * left_x
                hypotheses[_LEFT_AT_WALL, step, 1] = y + along * left_y
                hypotheses[_RIGHT_AT_WALL, step, 0] = x - along * left_x
                hypotheses[_RIGHT_AT_WALL, step, 1] = y - along * left_y
            return


@inlined
def _round_corner(hypothesis: Floats, times: Floats, points: Floats, x: float, y: float, vx: float, vy: float) -> None:
    """Predict a walk that follows a nearby wall round its corner. Drop it if it circles, as it would round a post."""
    speed = math.hypot(vx, vy)
    heading = math.atan2(vy, vx)
    turned = 0.0
    for step in range(1, len(times)):
        nearest = _WALL_FOLLOW_RANGE**2
        dx = 0.0
        dy = 0.0
        stride = speed * (times[step] - times[step - 1])
        for i in range(len(points)):
            squared = (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2
            if squared < nearest:
                nearest = squared
                dx = points[i, 0] - x
                dy = points[i, 1] - y
        c, s = math.cos(heading + turned), math.sin(heading + turned)
        ahead = c * dx + s * dy
        aside = c * dy - s * dx
        if ahead < -_MIN_PASSED_DISTANCE and abs(aside) > -ahead and aside * turned >= 0:
            max_turn = _MAX_CURVATURE_FACTOR * stride / math.sqrt(nearest)
            turned += math.copysign(min(math.atan2(-ahead, abs(aside)), max_turn), aside)
        x, y = x + stride * math.cos(heading + turned), y + stride * math.sin(heading + turned)
        if abs(turned) > _MIN_TURN_ANGLE:
            hypothesis[step, 0] = x
            hypothesis[step, 1] = y
    if abs(turned) > _MAX_TURN_ANGLE:
        for step in range(len(times)):
            hypothesis[step, 0] = hypothesis[step, 1] = np.nan
