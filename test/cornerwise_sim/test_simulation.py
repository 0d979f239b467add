import math

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, Twist
from cornerwise_sim.simulation import Outcome, Simulation
from support.worlds import scan_of, scenario, write_map

EXACT = Settings(overrides={"sim.range_noise": 0})


def drive(simulation, command, seconds):
    while simulation.time < seconds - 1e-9 and not simulation.outcome:
        simulation.base.command(simulation.time, command)
        simulation.step()
    return simulation


def range_ahead(simulation):
    ranges = simulation.scan().ranges
    return ranges[len(ranges) // 2]


def test_ray_casting_equals_solving_each_beam_against_each_shape(rng):
    walls = rng.uniform(-5, 5, (15, 4))
    discs = np.column_stack([rng.uniform(1, 4, (6, 2)), np.full(6, 0.3)])
    scan = scan_of(walls, discs, Pose(0.1, -0.2, 2.9), beams=180, reach=6.0)
    for direction, measured in zip(scan.directions, scan.ranges, strict=True):
        hits = []
        for a, b in walls.reshape(-1, 2, 2) - scan.pose.xy:
            distance, fraction = np.linalg.solve(np.column_stack([direction, a - b]), a)
            hits += [distance] if 0 <= fraction <= 1 else []
        for *centre, radius in discs:
            offset = scan.pose.xy - centre
            hits += [
                root.real
                for root in np.roots([1, 2 * offset @ direction, offset @ offset - radius**2])
                if not root.imag
            ]
        assert measured == pytest.approx(min((hit for hit in hits if 0 < hit < 6), default=math.inf))


def test_the_laser_sees_maps_people_and_tall_obstacles_but_not_low_ones(tmp_path):
    pixels = np.full((80, 120), 255)
    pixels[:, 110:] = 0
    on_map = {"map": str(write_map(tmp_path, pixels)), "walls": []}
    for keys, expected in (
        ({}, 4.5),
        ({"obstacles": [{"center": [3, 2], "radius": 0.2, "height": 0.2}]}, 4.5),
        ({"obstacles": [{"polygon": [[3, 1], [4, 1], [4, 3], [3, 3]]}]}, 2.0),
        ({"people": [{"radius": 0.25, "path": [[0, 2, 2], [9, 2, 2]]}]}, 0.75),
    ):
        assert range_ahead(Simulation(scenario(**on_map, **keys), EXACT)) == pytest.approx(expected)


def test_the_laser_sees_from_its_mount():
    simulation = Simulation(
        scenario(start=(1, 1.5, math.pi / 2), robot={"laser": {"mount": [0.1, 0.05, -math.pi / 2]}}), EXACT
    )
    assert range_ahead(simulation) == pytest.approx(5.05)
    x, y = simulation.localisation.apply(simulation.scan().points).T
    assert np.abs([x, y, x - 6, y - 4]).min(axis=0).max() < 1e-9


def test_range_noise_is_one_centimetre():
    errors = Simulation(scenario()).scan().ranges - Simulation(scenario(), EXACT).scan().ranges
    assert errors.std() == pytest.approx(0.01, rel=0.15)


def test_commands_take_effect_late_and_within_the_limits():
    trace = drive(Simulation(scenario()), Twist(9.0, 0.0), 2.0).trace
    assert trace.speeds == pytest.approx(np.clip(trace.times - 0.05, 0, 0.65))
    assert trace.points[-1, 0] == pytest.approx(1 + 0.65 * 1.95 - 0.65**2 / 2)


def test_the_base_stops_when_commands_stop():
    simulation = drive(Simulation(scenario()), Twist(0.5, 0.0), 1.0)
    for _ in range(30):
        simulation.step()
    assert simulation.base.velocity == Twist()


def test_odometry_drifts_and_localisation_makes_up_for_it():
    simulation = drive(Simulation(scenario()), Twist(0.6, 0.0), 5.0)
    base = simulation.base
    assert 0.005 <= abs(base.odometry.x / (base.pose.x - 1) - 1) <= 0.015
    assert simulation.localisation.compose(base.odometry) == pytest.approx(base.pose)


def test_a_person_waits_for_the_trigger_and_vanishes_after_their_last_time():
    person = {"radius": 0.2, "trigger": [2, 0, 2, 4], "path": [[0, 4, 3.5], [1, 5, 3.5]]}
    simulation = drive(Simulation(scenario(people=[person])), Twist(0.5, 0.0), 2.2)  # it crosses at 2.3 s
    assert simulation.crowd.discs(simulation.time)[0, 0] == 4
    assert drive(simulation, Twist(0.5, 0.0), 2.8).crowd.discs(2.8)[0, 0] == pytest.approx(4.5, abs=0.02)
    assert np.isnan(simulation.crowd.discs(3.4)).all()


@pytest.mark.parametrize(
    ("keys", "command", "outcome", "x"),
    [
        ({}, Twist(0.5, 0), Outcome.ARRIVED, 4.75),
        ({"goal": (5, 3)}, Twist(0.5, 0), Outcome.HIT_OBSTACLE, 6 - 0.178),
        ({"obstacles": [{"center": [3, 2], "radius": 0.2, "height": 0.1}]}, Twist(0.5, 0), Outcome.HIT_OBSTACLE, 2.622),
        ({"people": [{"radius": 0.2, "path": [[0, 3, 2], [3, 0, 2]]}]}, Twist(), Outcome.HIT_PERSON, 1),
        ({"time_limit": 1}, Twist(), Outcome.OUT_OF_TIME, 1),
        (
            {"goal": (5, 3), "robot": {"footprint": [[0.4, 0.1], [-0.1, 0.1], [-0.1, -0.1], [0.4, -0.1]]}},
            Twist(0.5, 0),
            Outcome.HIT_OBSTACLE,
            5.6,
        ),
    ],
)
def test_how_a_run_ends(keys, command, outcome, x):
    simulation = drive(Simulation(scenario(**keys)), command, 30)
    assert (simulation.outcome, simulation.base.pose.x) == (outcome, pytest.approx(x, abs=0.01))


def test_the_harsh_simulator_has_the_stated_faults():
    clean = Simulation(scenario(), Settings(overrides={"sim.range_noise": 0})).scan().ranges
    simulation = Simulation(scenario(), Settings(overrides={"sim.harsh": True}))
    errors = []
    offsets = []
    for _ in range(400):
        errors.append(simulation.scan().ranges - clean)
        offsets.append(simulation.localisation.compose(simulation.base.odometry).xy - simulation.base.pose.xy)
        simulation.step()
    errors = np.array(errors)
    assert np.isinf(errors).mean() == pytest.approx(0.05, rel=0.05)
    assert errors[np.isfinite(errors)].std() == pytest.approx(0.03, rel=0.05)
    assert np.std(offsets, axis=0) == pytest.approx([0.05, 0.05], rel=0.15)
    simulation.base.command(simulation.time, Twist(0.5, 0))
    for _ in range(4):
        simulation.step()
    assert simulation.trace.rows[-4:, 4] == pytest.approx([0, 0, 0, 0.05])
