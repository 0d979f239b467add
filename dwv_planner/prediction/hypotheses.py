"""The ways that someone might walk, given the walls round them."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import ObstacleField, nearest_obstacle
from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel

WAYS = 4
_PURPOSEFUL = 0.6  # m/s; anyone slower can be dodged after they have turned
_KEEPS_OFF_WALLS = 0.2  # m
_WALL = 0.4  # m that a surface must run on, both ways, to turn someone
_AT_HAND = 1.0  # m within which someone may be following a wall
_A_TURN, _AN_ORBIT = 0.15, 2.4  # rad


@kernel
def possible_ways(state: Floats, radius: float, times: Floats, walls: ObstacleField, expect_turns: bool) -> Floats:
    """[way, step, xy]: straight on, left and right along a wall ahead, and round a corner. NaN until it branches off.

    Straight on always stays, in case the wall has a door that the laser cannot see.
    """
    ways = np.full((WAYS, len(times), 2), np.nan)
    (x, y, vx, vy) = state
    ways[0, :, 0] = x + vx * times
    ways[0, :, 1] = y + vy * times
    if expect_turns and math.hypot(vx, vy) > _PURPOSEFUL:
        _turn_at_wall(ways, times, walls, vx, vy, radius)
        _round_corner(ways[3], times, walls.points, x, y, vx, vy)
    return ways


@inlined
def _turn_at_wall(ways: Floats, times: Floats, walls: ObstacleField, vx: float, vy: float, radius: float) -> None:
    speed = math.hypot(vx, vy)
    for turn in range(1, len(times)):
        x, y = ways[0, turn, 0], ways[0, turn, 1]
        dx, dy = nearest_obstacle(walls, x, y)
        distance = max(math.sqrt(dx * dx + dy * dy), 1e-6)
        if distance > radius + _KEEPS_OFF_WALLS or dx * vx + dy * vy < 0.5 * distance * speed:
            continue
        left_x = -dy / distance
        left_y = dx / distance
        runs_on = True
        for side in (-_WALL, _WALL):
            off_x, off_y = nearest_obstacle(walls, x + dx + side * left_x, y + dy + side * left_y)
            runs_on &= math.hypot(off_x, off_y) < 0.15
        if runs_on:
            for step in range(turn + 1, len(times)):
                along = speed * (times[step] - times[turn])
                ways[1, step, 0] = x + along * left_x
                ways[1, step, 1] = y + along * left_y
                ways[2, step, 0] = x - along * left_x
                ways[2, step, 1] = y - along * left_y
            return


@inlined
def _round_corner(way: Floats, times: Floats, points: Floats, x: float, y: float, vx: float, vy: float) -> None:
    """Walk on, but never away from a wall that is at hand. If that ends in circles, it was only a post."""
    speed = math.hypot(vx, vy)
    heading = math.atan2(vy, vx)
    turned = 0.0
    for step in range(1, len(times)):
        nearest = _AT_HAND**2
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
        if ahead < -0.05 and abs(aside) > -ahead and aside * turned >= 0:
            turned += math.copysign(min(math.atan2(-ahead, abs(aside)), 1.5 * stride / math.sqrt(nearest)), aside)
        x, y = x + stride * math.cos(heading + turned), y + stride * math.sin(heading + turned)
        if abs(turned) > _A_TURN:
            way[step, 0] = x
            way[step, 1] = y
    for step in range(len(times) if abs(turned) > _AN_ORBIT else 0):
        way[step, 0] = way[step, 1] = np.nan
