import math

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Twist
from cornerwise_sim.sensors import laser
from cornerwise_sim.sensors.sweep import cast_sweep
from cornerwise_sim.simulation import Simulation
from support.worlds import box, scenario


def simulation_with(profile, told=None, mount=(0, 0, 0), **keys):
    world = scenario(robot={"laser": {"profile": profile, "mount": list(mount)}}, **keys)
    return Simulation(world, Settings(overrides=told or {}), trial=False)


def readings(simulation, seconds, command=(0, 0)):
    """Each with the time at which it was delivered."""
    while simulation.time < seconds:
        simulation.base.command(simulation.time, Twist(*command))
        simulation.step()
        if simulation.scan_is_due(simulation.steps):
            yield simulation.time, simulation.read_laser(simulation.steps)


def angles(reading):
    return reading.angle_min + reading.angle_increment * np.arange(len(reading.ranges))


def test_a_sweep_with_nothing_moving_equals_an_instant_scan(rng):
    segments = np.hstack([rng.uniform(-5, 5, (15, 4)), np.tile([[2, 0, -1], [0.2, 0, 0], [2, 0, -1]], (5, 1))])
    discs = np.hstack([rng.uniform(1, 4, (6, 2)), np.tile([[0.3, 2, 0], [0.3, 2, 1]], (3, 1))])
    bearings = 0.4 + 0.03 * np.arange(200)
    rays = np.column_stack([np.zeros((200, 2)), np.cos(bearings), np.sin(bearings)])
    ranges, _, _ = cast_sweep(rays, np.linspace(0, 1, 200), 20.0, 0.3, segments, np.array([discs, discs]))
    assert ranges == pytest.approx(laser.cast(0.0, 0.0, 0.4, 0.03, 200, 20.0, 0.3, segments, discs))


@pytest.mark.parametrize(
    ("profile", "beams", "step_deg", "first_deg", "limits", "rate", "spellings"),
    [
        ("rplidar_a1", 720, 0.5, -180, (0.15, 12), 7.4, {"inf"}),
        ("lds_01", 360, 1, 0, (0.12, 3.5), 5, {"0.0"}),
        ("urg_04lx", 682, 360 / 1024, -119.7, (0.02, 5.6), 10, {"inf", "nan"}),
    ],
)
def test_each_scanner_sends_what_its_driver_does(profile, beams, step_deg, first_deg, limits, rate, spellings):
    delivered, sent = zip(*readings(simulation_with(profile, walls=box(0, 1.6, 30, 4)), 2), strict=True)
    last = sent[-1]
    assert (len(last.ranges), last.range_min, last.range_max) == (beams, *limits)
    assert np.degrees([last.angle_increment, last.angle_min]) == pytest.approx([step_deg, first_deg], rel=1e-3)
    assert last.time_increment == pytest.approx(step_deg / 360 / rate)
    assert np.diff([each.stamp for each in sent]) == pytest.approx(1 / rate)
    lateness = np.subtract(delivered, [each.stamp + (beams - 1) * each.time_increment for each in sent])
    assert -1e-9 < lateness.min() <= lateness.max() < 0.05
    assert set(map(str, last.ranges[~((last.ranges >= limits[0]) & (last.ranges < limits[1]))])) == spellings


@pytest.mark.parametrize("is_reversed", [False, True])
def test_each_beam_has_its_own_time_and_pose(is_reversed):
    """The robot drives a circle whose poses are known in closed form, and every hit must lie on a wall."""
    told = {"sim.range_noise": 0, "sim.reversed_sweep": is_reversed, "sim.odometry_drift": 0}
    simulation = simulation_with("rplidar_a1", told, mount=(0.1, -0.05, 1.0), start=(3, 1.5, 0))
    *_, (now, reading) = readings(simulation, 2.6, command=(0.5, 1.5))
    x, y, yaw = simulation.base.pose
    centre = complex(x, y) + 1j * np.exp(1j * yaw) * 0.5 / 1.5

    def misses(times):
        headings = np.exp(1j * (yaw + 1.5 * (times - now)))
        hits = centre + headings * (-1j * 0.5 / 1.5 + 0.1 - 0.05j + reading.ranges * np.exp(1j * (1 + angles(reading))))
        return np.abs([hits.real, hits.imag, hits.real - 6, hits.imag - 4]).min(axis=0)[np.isfinite(reading.ranges)]

    times = reading.stamp + reading.time_increment * np.arange(720)
    assert misses(times[::-1] if is_reversed else times).max() < 0.05
    assert misses(times if is_reversed else times[::-1]).max() > 0.3
    then = simulation.scenario.start.compose(reading.odometry)
    assert math.remainder(yaw - then.yaw, math.tau) == pytest.approx(1.5 * (now - reading.stamp))


def test_a_walker_is_seen_where_they_are_as_the_beam_passes():
    runner = {"radius": 0.2, "path": [[0, 3, 0.9], [1, 1, 0.9]]}
    *_, (_, reading) = readings(simulation_with("lds_01", start=(2, 2, 0), people=[runner]), 0.59)
    near = np.flatnonzero((reading.ranges > 0) & (reading.ranges < 1.5))
    hits = 2 + 2j + reading.ranges[near] * np.exp(1j * angles(reading)[near])
    centres = 3 - 2 * (reading.stamp + reading.time_increment * near) + 0.9j
    assert len(near) > 10
    assert np.abs(hits - centres) == pytest.approx(0.2, abs=0.04)


def test_far_and_slanted_surfaces_fade_inside_the_stated_range():
    walls = [[x, y, x + 1, y] for x in range(-12, 14) for y in (1, 3)]
    sent = np.array([each.ranges for _, each in readings(simulation_with("rplidar_a1", walls=walls), 3)])
    with np.errstate(divide="ignore"):
        distances = 1 / np.abs(np.sin(np.radians(np.arange(720) / 2)))
    near, middle, far = (
        np.isinf(sent[:, (a < distances) & (distances < b)]).mean() for a, b in ((0, 2.5), (5, 7), (9, 11))
    )
    assert near == 0
    assert 0.1 < middle < 0.9
    assert far > 0.95


def test_the_parameter_replaces_the_scenarios_laser_and_keeps_its_mount():
    world = scenario(robot={"laser": {"beams": 90, "mount": [0.1, 0, 0]}})
    simulation = Simulation(world, Settings(overrides={"sim.scanner": "lds_01"}))
    scan = simulation.scan()
    assert (len(scan.ranges), scan.pose.x, simulation.laser_rate) == (360, 0.1, 5)
    assert simulation_with("rplidar_a1", {"sim.laser_rate": 5.5}).laser_rate == 5.5
    assert scenario(robot={"laser": {"profile": "RPLIDAR_A1", "range": 6}}).laser.range == 6
