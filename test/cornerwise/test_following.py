import math

import numpy as np
import pytest

from cornerwise import Stack
from cornerwise.navigator.follow_target import FollowTarget, locate_beacon
from cornerwise.navigator.follow_task import Phase
from cornerwise.settings import for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Twist, lengths
from cornerwise_sim.simulation import Simulation
from support.worlds import box, scenario

# A corridor with a left turn and then a right turn.
WALLS = [[0, 0, 7, 0], [7, 0, 7, 4], [7, 4, 12, 4], [0, 2, 5, 2], [5, 2, 5, 6], [5, 6, 12, 6]]
WALKER = {"radius": 0.22, "path": [[0, 2.2, 1], [9.5, 6, 1], [19.5, 6, 5], [28.25, 9.5, 5], [99, 9.5, 5]]}


def follow(world, seconds, gaps):
    """Fills `gaps` with the distance to the first person. Returns the last pose, the task and any error."""
    settings = for_scenario(Settings(), world)
    simulation = Simulation(world, settings, trial=False)
    stack = Stack(settings, world.prior_map())
    stack.follow_person(seconds)
    task = stack._task
    base = simulation.base
    try:
        while stack.has_goal:
            if simulation.scan_is_due(simulation.steps):
                stack.sense(simulation.scan(), base.odometry, simulation.localisation)
                gaps.append(math.dist(base.pose.xy, simulation.crowd.discs(simulation.time)[0, :2]))
            base.command(
                simulation.time,
                stack.step(simulation.time, base.odometry, base.measured_velocity, simulation.localisation),
            )
            simulation.step()
            assert not simulation.outcome
    except NavigationError as error:
        return base.pose, task, error
    finally:
        assert stack.step(simulation.time, base.odometry, base.measured_velocity, simulation.localisation) == Twist()
    return base.pose, task, None


def test_it_keeps_its_distance_round_two_corners_and_when_a_stranger_crosses():
    stranger = {"radius": 0.22, "path": [[0, 7.5, 5.72], [24.1, 7.5, 5.72], [25.5, 7.5, 4.28], [99, 7.5, 4.28]]}
    gaps = []
    _, task, error = follow(scenario(walls=WALLS, people=[WALKER, stranger], start=(1, 1, 0), goal=(11, 5)), 33, gaps)
    assert error is None
    assert np.abs(np.array(gaps[:230]) - 1.2).max() < 0.5
    assert max(gaps) < 2.4
    assert (gaps[-1], task.phase) == (pytest.approx(1.2, abs=0.3), Phase.WAITING)


def test_it_goes_to_where_they_vanished_then_stops_and_says_so():
    pose, task, error = follow(scenario(people=[{"radius": 0.22, "path": [[0, 2.2, 2], [5, 4.2, 2.5]]}]), 60, [])
    assert (error.code, task.searches) == (Code.FAILED_TO_DETECT_OBJECT, 1)
    assert "lost at (4." in str(error)
    assert math.dist(pose.xy, (4.2, 2.5)) < 0.4


def test_it_gives_up_when_nobody_comes():
    pose, _, error = follow(
        scenario(walls=box(0, 0, 6, 4), people=[{"radius": 0.2, "path": [[0, 50, 50], [99, 50, 50]]}]), 60, []
    )
    assert (error.code, pose.x) == (Code.FAILED_TO_DETECT_OBJECT, 1)


def test_a_beacon_is_found_from_its_two_ranges(rng):
    left = np.array([0.0, 0.2])
    right = np.array([0.0, -0.2])
    for place in rng.uniform([0.2, -3], [4, 3], (20, 2)):
        assert locate_beacon(left, right, *lengths(np.array([left, right]) - place)) == pytest.approx(place)
    assert np.isnan(locate_beacon(left, right, 1.0, 2.0)).all()


def test_a_stream_of_noisy_positions_gives_a_velocity(rng):
    follow_target = FollowTarget()
    for time in np.arange(0, 3, 0.1):
        follow_target.update(time, np.array([0.5 * time, 1]) + rng.normal(0, 0.03, 2))
    assert follow_target.latest.velocity == pytest.approx([0.5, 0], abs=0.08)
