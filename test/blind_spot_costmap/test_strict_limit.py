"""The strict limit, against a walker who starts at the worst place and runs straight at the robot."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blind_spot_costmap import BlindSpotLayer
from blind_spot_costmap.strict_limit import safe_speed
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_sim.base import Base
from cornerwise_sim.params import SimParams
from support.worlds import box, scan_of, scenario

ROBOT = RobotParams()
SPEED = 1.5
RADIUS = 0.22
TICK = 0.01


@given(st.floats(0.4, 5), st.floats(0.5, 3), st.floats(0, 0.12))
def test_the_formula_uses_up_the_gap_exactly(gap, walking_speed, reaction):
    speed = safe_speed(gap, walking_speed, reaction, ROBOT)
    times = np.linspace(0, reaction + speed / ROBOT.max_accel, 4001)
    closing = walking_speed + speed - ROBOT.max_accel * np.maximum(times - reaction, 0)
    assert (closing[1:] + closing[:-1]) @ np.diff(times) / 2 == pytest.approx(gap, abs=1e-4)


def distance_to_walls(points, walls):
    starts = walls[:, :2]
    sides = walls[:, 2:] - walls[:, :2]
    offsets = points[..., None, :] - starts
    along = np.clip((offsets * sides).sum(axis=-1) / (sides**2).sum(axis=-1), 0, 1)
    return lengths(offsets - along[..., None] * sides).min(axis=-1)


def random_layout(rng):
    """Blocks and screens at all angles, beside the robot's way along x."""
    walls = []
    for x in np.cumsum(rng.uniform(1.2, 2.5, 3)):
        side = rng.choice([-1, 1])
        (width, depth) = rng.uniform(0.02, 2.5, 2)
        corners = Pose(yaw=rng.uniform(0, 1.2)).apply(np.array(box(0, 0, width, depth), float).reshape(-1, 2))
        walls.append(((corners + np.array([x, rng.uniform(0.65, 1.2)])) * [1, side]).reshape(-1, 4))
    return np.vstack(walls)


def speed_when_reached(rng, settings):
    """The robot drives along x as fast as the layer lets it. None if the walker never gets to it."""
    walls = random_layout(rng)
    layer = BlindSpotLayer(settings)
    release = rng.uniform(1.5, 6)
    base = Base(Pose(), ROBOT, SimParams(odometry_drift=0), rng)
    walker = None
    way_out = None
    for tick in range(900):
        time = tick * TICK
        here = base.pose.xy
        if tick % 10 == 0:
            scan = scan_of(walls, [] if walker is None else [(*walker, RADIUS)], base.pose, time, reach=5.6, rng=rng)
            base.command(time, Twist(min(layer.speed_limit(layer.update(scan), base.pose), ROBOT.max_speed)))
            if walker is None and time >= release:
                walker, way_out = worst_hiding_place(rng, scan, walls)
        base.advance(time, TICK)
        if walker is not None:
            is_clear = distance_to_walls(np.linspace(walker, here, 12)[:-3], walls).min() >= RADIUS
            towards = (here if is_clear else way_out) - walker
            walker = walker + SPEED * TICK * towards / max(math.hypot(*towards), SPEED * TICK)
            if math.dist(walker, base.pose.xy) <= RADIUS + ROBOT.radius:
                return base.velocity.speed
    return None


def worst_hiding_place(rng, scan, walls):
    """Of many places wholly out of sight, the one with the shortest way to the robot, and that way's one bend."""
    here = scan.pose.xy
    places = here + rng.uniform(-2.5, 2.5, (1500, 2))
    places = places[distance_to_walls(places, walls) > RADIUS]
    rim = RADIUS * np.array([[math.cos(a), math.sin(a)] for a in np.arange(12) * math.tau / 12])
    seen = scan.sees_past((places[:, None] + rim).reshape(-1, 2)).reshape(len(places), -1)
    hidden = places[~seen.any(axis=1)]
    bends = places[seen.all(axis=1)]
    ways = lengths(hidden[:, None] - bends) + lengths(bends - here)
    rows, columns = np.unravel_index(np.argsort(ways, axis=None)[:4000:8], ways.shape)
    gaps = distance_to_walls(np.linspace(hidden[rows], bends[columns], 12), walls).min(axis=0)
    clear = np.flatnonzero(gaps > RADIUS)
    return (hidden[rows[clear[0]]], bends[columns[clear[0]]]) if len(clear) else (None, None)


def test_the_robot_is_at_rest_before_the_worst_walker_reaches_it():
    strict, usual = (
        [speed for seed in seeds if (speed := speed_when_reached(np.random.default_rng(seed), settings)) is not None]
        for settings, seeds in ((Settings(overrides={"blind_spots.strict": True}), range(30)), (Settings(), range(5)))
    )
    assert len(strict) >= 10
    assert max(strict) == 0
    assert max(usual) > 0.1


def test_the_whole_stack_keeps_the_guarantee_and_still_gets_past_corners():
    walls = [[-1, -1, 7, -1], [-1, 1, 2, 1], [2, 1, 2, 6], [4, 6, 4, 1], [4, 1, 7, 1]]
    trip = {"walls": walls, "start": (0, 0, 0), "goal": (4, 0)}
    settings = Settings(overrides={"blind_spots.strict": True})
    assert simulate(scenario(**trip), settings).outcome.value == "arrived"
    person = {
        "radius": 0.22,
        "trigger": [1.6, -1, 1.6, 1],
        "path": [[0, 2.25, 1.9], [0.7, 2.25, 0.85], [1.7, 1.5, -0.4]],
    }
    run = simulate(scenario(**trip, people=[person]), settings)
    assert (run.outcome.value, run.trace.speeds[-2]) == ("hit a person", 0)


@pytest.mark.parametrize(("radius", "drift", "passes"), [(0.15, 0.0, True), (0.22, 0.0, False), (0.15, 0.2, False)])
def test_only_something_slim_and_still_may_be_passed_closely(radius, drift, passes):
    layer = BlindSpotLayer(Settings(overrides={"blind_spots.strict": True}))
    for time in (0.0, 1.5):
        spots = layer.update(scan_of(discs=[(drift * (1.5 - time), 0.45 + radius, radius)], time=time))
    assert (layer.speed_limit(spots, Pose()) > 0) == passes
