"""Carts in the simulator, sent from one awkward pose to the next."""

import math

import numpy as np
import pytest

from benchmarks.planning.cart_worlds import CART, cluttered_job
from cornerwise.navigator.trail import Trail
from cornerwise.runner.in_process import simulate
from cornerwise_core import Pose, Settings
from cornerwise_core.spatial.segments import Gear, segments
from cornerwise_sim.simulation import Outcome
from support.worlds import box, scenario

NOBODY_ABOUT = Settings(overrides={"tracker.enabled": False, "blind_spots.enabled": False})


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_cart_reaches_one_goal_after_another_in_a_cluttered_room(seed):
    run = simulate(cluttered_job(seed, 3), NOBODY_ABOUT)
    assert run.outcome is Outcome.ARRIVED, run.note


def test_a_cart_backs_in_to_dock_by_a_wall_and_leaves_again():
    dock = {"position": [2, 0.35], "heading": math.pi / 2, "tolerance": 0.02, "heading_tolerance": math.radians(2)}
    robot = {"footprint": CART.tolist(), "laser": {"fov_deg": 270}}
    world = scenario(robot=robot, start=(2.3, 1.4, -1.57), stops=[dock], goal=(2, 1.2), walls=box(0, 0, 4, 3))
    run = simulate(world, NOBODY_ABOUT)
    assert run.outcome is Outcome.ARRIVED, run.note
    assert run.trace.speeds[np.argmax(run.trace.points[:, 1] < 0.45)] < 0


def test_a_trip_that_the_outline_cannot_make_is_refused_before_the_robot_moves():
    walls = [*box(0, 0, 6, 4), [3, 0, 3, 1.75], [3, 2.25, 3, 4]]
    told = NOBODY_ABOUT.over({"navigator.wait_time": 0})
    run = simulate(scenario(robot={"footprint": CART.tolist()}, walls=walls, time_limit=2), told)
    assert "error 208" in run.note
    assert not run.trace.rows[:, 4:].any()


def test_the_way_back_undoes_each_move():
    trail = Trail()
    for x in np.linspace(0, 1, 50):
        trail.add(Pose(x, 0, 0))
    for yaw in np.linspace(0, 1.5, 50):
        trail.add(Pose(0.98, 0.001 * yaw, yaw))
    way = trail.way_back(Pose(0.98, 0, 1.5), 0.5)
    assert [each.gear for each in segments(np.column_stack([way.points, way.yaws]))] == [Gear.TURN, Gear.REVERSE]
    assert way.end == pytest.approx((0.48, 0, 0), abs=0.07)
