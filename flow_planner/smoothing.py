"""Takes the bends out of a route, except where that would bring it closer to an obstacle."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import solveh_banded

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import Terrain, clearance_at, clearances

SPACING = 0.05  # m between the points of a finished route
_ROOM_KEPT = 0.8  # share of the room beside a route that smoothing must leave
_ROUNDS = 24
_PINNED = 1e12
_NUDGE = 0.125  # cells


def spacing_on(terrain: Terrain) -> float:
    """In cells. Close enough that nothing solid fits between two points which both have room."""
    return min(SPACING, terrain.needed) / terrain.resolution


def smooth(terrain: Terrain, legs: Sequence[Floats], scale: float) -> Floats:
    """One curve through the ends of all the legs, in cells. Bends shorter than `scale` metres go."""
    spacing = spacing_on(terrain)
    sampled = [Path(leg).sample(spacing) for leg in legs]
    points = np.vstack([sampled[0], *(leg[1:] for leg in sampled[1:])])
    joints = [0, *np.cumsum([len(leg) - 1 for leg in sampled]).tolist()]
    ends = points[joints]
    points = off_the_walls(terrain, points, 1)
    points[joints] = ends
    before = _clearances_along(terrain, points)
    room = np.minimum(before - terrain.needed, terrain.wall_reach)
    least = np.minimum(before - 0.002, terrain.needed + _ROOM_KEPT * room)
    stiffness = scale / (spacing * terrain.resolution)
    return fair(points, stiffness, lambda faired: _clearances_along(terrain, faired) < least, joints)


def _clearances_along(terrain: Terrain, points: Floats) -> Floats:
    """The least at each point and half-way to its neighbours, for smoothing can draw points apart."""
    found = clearances(terrain, points)
    between = clearances(terrain, (points[1:] + points[:-1]) / 2)
    found[1:] = np.minimum(found[1:], between)
    found[:-1] = np.minimum(found[:-1], between)
    return found


def fair(points: Floats, stiffness: float, strays: Callable[[Floats], Bools], pins: Sequence[int] = ()) -> Floats:
    """Least squares on distance from the points plus bending, with a point's pull raised for as long as it strays.

    `stiffness` is the length, in points, of the bends that go. The ends and the `pins` stay where they are.
    """
    if len(points) < 3:
        return points
    bending = np.zeros((3, len(points)))  # the diagonals of D'D, where D takes second differences
    for diagonal, products in zip(bending, ([1, 4, 1], [-2, -2], [1]), strict=True):
        values = np.convolve(np.ones(len(points) - 2), products)
        diagonal[: len(values)] = values * stiffness**4
    pull = np.ones(len(points))
    offsets = points - points[0]
    pull[[0, *pins, -1]] = _PINNED
    for _ in range(_ROUNDS):
        matrix = np.vstack([bending[0] + pull, bending[1:]])
        solved = solveh_banded(matrix, pull[:, None] * offsets, lower=True, check_finite=False)
        faired = points[0] + np.ascontiguousarray(solved)
        strayed = strays(faired)
        if not strayed.any():
            return faired
        pull[strayed] *= 4
    return np.where(strayed[:, None], points, faired)


@kernel
def off_the_walls(terrain: Terrain, points: Floats, farthest: int) -> Floats:
    """Move each point that is short of room uphill in clearance, by up to about `farthest` cells."""
    moved = points.copy()
    steps = int(farthest / _NUDGE)
    spare = min(terrain.resolution, terrain.needed / 4)
    for i in range(len(points)):
        before = max(i - 2, 0)
        after = min(i + 2, len(points) - 1)
        sideways = math.atan2(points[after, 0] - points[before, 0], points[before, 1] - points[after, 1])
        x, y = _climb(terrain, points[i, 0], points[i, 1], terrain.needed, sideways, 8, steps)
        # More room than is needed is sought only sideways, or the points would drain out of every doorway.
        moved[i, 0], moved[i, 1] = _climb(terrain, x, y, terrain.needed + spare, sideways, 2, steps)
    return moved


@inlined
def _climb(
    terrain: Terrain, x: float, y: float, enough: float, first: float, ways: int, steps: int
) -> tuple[float, float]:
    """Step the best of so many `ways`, spread evenly round from the angle `first`, until the clearance is enough."""
    best = clearance_at(terrain, x, y)
    for _ in range(steps):
        if best >= enough:
            break
        # A gentle slope runs along a wall, not away from it, and would part the point from its neighbours.
        from_x = x
        from_y = y
        worthwhile = best + 0.5 * _NUDGE * terrain.resolution
        for way in range(ways):
            angle = first + math.tau * way / ways
            to_x, to_y = from_x + _NUDGE * math.cos(angle), from_y + _NUDGE * math.sin(angle)
            there = clearance_at(terrain, to_x, to_y)
            if there > max(best, worthwhile):
                best = there
                x = to_x
                y = to_y
        if x == from_x and y == from_y:
            break
    return x, y
