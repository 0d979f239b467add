"""Random carts in cluttered rooms, with goals that they are known to be able to reach."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from cornerwise_core.geometry import Floats, Pose, drive, ring_segments
from cornerwise_sim.scenarios.scenario import Goal, Laser, Obstacle, Scenario

CART = np.array([[0.65, 0.3], [-0.25, 0.3], [-0.25, -0.3], [0.65, -0.3]])  # 0.9 x 0.6 m, its axle 0.25 m from its tail
GAP = 0.1  # m round the outline on the way to every goal; the map's cells take up to 0.07 m of it
_SQUARE = np.array([[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]])
_POINT_SPACING = 0.02  # m along walls
_WALK_STEP = 0.04  # m or rad
_MAX_MOVE_STEPS = 40
_TIME_PER_GOAL = 60.0  # s


def with_outline(scenario: Scenario, corners: Floats) -> Scenario:
    robot = {name: value for name, value in scenario.robot.items() if name != "robot.radius"}
    return replace(scenario, robot=robot | {"robot.footprint": str(corners.tolist())})


def wall_points(walls: Floats) -> Floats:
    counts = np.ceil(np.hypot(*(walls[:, 2:] - walls[:, :2]).T) / _POINT_SPACING).astype(int) + 1
    return np.vstack([np.linspace(wall[:2], wall[2:], count) for wall, count in zip(walls, counts, strict=True)])


def box_gap(corners: Floats, pose: Floats, points: Floats) -> float:
    """From a rectangular outline to the nearest point; 0 in contact."""
    local = Pose(*pose).inverse().apply(points)
    return float(np.hypot(*(local - local.clip(corners.min(axis=0), corners.max(axis=0))).T).min())


def cluttered_job(
    seed: int, num_goals: int, moves: int = 25, tolerances: tuple[float, float] = (0.25, 0.2)
) -> Scenario:
    """A room at any angle with five boxes, of which one is not on the map.

    The cart takes `moves` random moves from each goal to the next, and many end against something.
    `tolerances` are those of each goal, in m and rad.
    """
    rng = np.random.default_rng(seed)
    length, width, tail = rng.uniform([0.6, 0.45, 0.15], [1.1, 0.7, 0.45])
    corners = np.round(_SQUARE * [length, width] + [length * (0.5 - tail), 0], 3)
    frame = Pose(yaw=rng.uniform(0, math.tau))
    size = rng.uniform(4, 5.5, 2)
    places = [Pose(*(rng.uniform(-0.5, 0.5, 2) * size), rng.uniform(0, math.pi)) for _ in range(5)]
    unmapped, *boxes = [frame.compose(place).apply(_SQUARE * rng.uniform(0.3, 1.2, 2)) for place in places]
    walls = np.vstack([ring_segments(ring) for ring in (frame.apply(_SQUARE * size), *boxes)])
    points = wall_points(np.vstack([walls, ring_segments(unmapped)]))
    while True:
        start = frame.compose(Pose(*(rng.uniform(-0.5, 0.5, 2) * size), rng.uniform(-math.pi, math.pi)))
        is_outside = all(math.dist(start[:2], box.mean(axis=0)) > 0.6 for box in (unmapped, *boxes))
        if is_outside and box_gap(corners, np.array(start), points) >= GAP:
            break
    goals = []
    pose = np.array(start)
    for _ in range(num_goals):
        pose = _random_walk(rng, corners, pose, points, moves)
        heading = math.remainder(pose[2], math.tau)
        goals.append(Goal(pose[:2], tolerances[0], np.empty((0, 2)), heading, tolerances[1]))
    robot = {"robot.max_speed": 1.0, "robot.max_accel": 0.8, "robot.max_turn_rate": 1.2, "robot.max_turn_accel": 2.0}
    name = f"cluttered_{seed}"
    obstacles = (Obstacle(unmapped, 0.0, 1.0),)
    limit = _TIME_PER_GOAL * num_goals
    job = Scenario(
        Path(name), name, limit, None, start, robot, Laser(270, 541, 8), goals[-1], None, walls, obstacles, (), None
    )
    return with_outline(replace(job, stops=tuple(goals[:-1])), corners)


def _random_walk(rng: np.random.Generator, corners: Floats, pose: Floats, points: Floats, moves: int) -> Floats:
    for _ in range(moves):
        speed = float(rng.choice([-1, 0, 1, 1]))
        turn_rate = rng.uniform(-1, 1) if speed else float(rng.choice([-1, 1]))
        for _ in range(rng.integers(_MAX_MOVE_STEPS)):
            moved = np.array(drive(pose[0], pose[1], pose[2], speed, turn_rate, _WALK_STEP))
            if box_gap(corners, moved, points) < GAP:
                break
            pose = moved
    return pose
