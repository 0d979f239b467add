"""Stops, headings, zones and glass, as the simulator judges them."""

import math

import numpy as np
import pytest
from matplotlib.path import Path

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Twist
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.masks import keep_out_mask, speed_mask
from cornerwise_sim.simulation import Outcome, Simulation
from support.worlds import document, scenario, write_scenario

CART = {"footprint": [[0.6, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.6, -0.2]]}


def strip(left, right, **keys):
    return {"polygon": [[left, 0], [right, 0], [right, 4], [left, 4]], **keys}


def play(world, *moves):
    """Each move is a speed, a turn rate and how many seconds to ask for them."""
    simulation = Simulation(world)
    for speed, turn_rate, seconds in moves:
        for _ in range(round(seconds / 0.05)):
            simulation.base.command(simulation.time, Twist(speed, turn_rate))
            simulation.step()
    return simulation


@pytest.mark.parametrize(("pause", "stops_made", "outcome"), [(0, 0, None), (2, 0, None), (3, 1, Outcome.ARRIVED)])
def test_a_stop_is_made_only_by_standing_there_for_its_wait(pause, stops_made, outcome):
    world = scenario(goal=(3, 2), stops=[{"position": [2, 2], "wait": 2}])
    simulation = play(world, (0.5, 0, 2), (0, 0, pause), (0.5, 0, 3))
    assert (simulation.job.stops_made, simulation.outcome) == (stops_made, outcome)


def test_a_goal_with_a_heading_is_reached_only_at_rest_and_facing_that_way(tmp_path):
    goal = {"position": [2, 2], "heading": 1 - math.tau, "heading_tolerance": 0.05}
    (world,) = load_scenarios(write_scenario(tmp_path, document() | {"goal": goal}))
    arrive = (0.5, 0, 2), (0, 0, 1)
    assert play(world, *arrive, (0, 0.5, 3), (0, 0, 1)).outcome is None  # it turned past that heading
    assert play(world, *arrive, (0, 0.5, 2), (0, 0, 1)).outcome is Outcome.ARRIVED


def test_a_run_ends_as_any_of_the_outline_enters_a_keep_out_zone():
    simulation = play(scenario(robot=CART, keep_out=[strip(3, 4)]), (0.5, 0, 6))
    assert (simulation.outcome, simulation.base.pose.x) == (Outcome.ENTERED_KEEP_OUT, pytest.approx(2.4, abs=0.01))


def test_a_robot_may_leave_the_zone_that_it_starts_in_but_not_return():
    world = scenario(keep_out=[strip(0.5, 1.5)])
    assert play(world, (0.5, 0, 9)).outcome is Outcome.ARRIVED
    assert play(world, (0.5, 0, 2), (-0.3, 0, 3)).outcome is Outcome.ENTERED_KEEP_OUT


@pytest.mark.parametrize(("limit", "outcome", "x"), [(0.5, Outcome.ARRIVED, 4.75), (0.4, Outcome.SPEEDING, 3)])
def test_a_run_ends_if_the_robot_is_too_fast_in_a_speed_zone(limit, outcome, x):
    simulation = play(scenario(speed_zones=[strip(3, 4, max_speed=limit)]), (0.5, 0, 9))
    assert (simulation.outcome, simulation.base.pose.x) == (outcome, pytest.approx(x, abs=0.01))


def test_a_mask_covers_its_zone_and_at_most_a_cell_more(rng):
    for _ in range(10):
        bearings = np.sort(rng.uniform(0, math.tau, 7))
        corners = rng.uniform(0.5, 2, (7, 1)) * np.column_stack([np.cos(bearings), np.sin(bearings)])
        mask = keep_out_mask(scenario(keep_out=[{"polygon": corners.tolist()}]))
        points = rng.uniform(-2.2, 2.2, (600, 2))
        cells = mask.grid.lookup(mask.cells.astype(float), points, 0.0)
        to_outline = np.linalg.norm(
            points[:, None] - np.linspace(corners, np.roll(corners, 1, 0), 60).reshape(-1, 2), axis=2
        )
        is_inside = Path(corners).contains_points(points)
        assert (cells[is_inside] == 100).all()
        assert (cells[~is_inside & (to_outline.min(axis=1) > 0.09)] == 0).all()


def test_the_lower_speed_limit_holds_where_zones_overlap():
    mask, multiplier = speed_mask(scenario(speed_zones=[strip(2, 3, max_speed=0.2), strip(1, 4, max_speed=0.6)]))
    limits = [multiplier * mask.cells[mask.grid.cell_of(np.array([x, 2]))] for x in (0.8, 1.5, 2.5)]
    assert limits == pytest.approx([0, 0.6, 0.198])


def test_glass_is_solid_and_mapped_and_only_sonar_senses_it():
    glazed = scenario(glass=[[2, 0, 2, 4]])
    behind_glass, in_the_open = Simulation(glazed), Simulation(scenario())
    assert np.array_equal(behind_glass.scan().ranges, in_the_open.scan().ranges)
    assert np.array_equal(behind_glass.depth_images()[0].depths, in_the_open.depth_images()[0].depths)
    echoes = behind_glass.echoes() + behind_glass.echoes()
    assert any(echo.range == pytest.approx(1 - 0.178, abs=0.03) and abs(echo.mount.yaw) < 0.3 for echo in echoes)
    prior = glazed.prior_map()
    assert prior.cells[prior.grid.cell_of(np.array([2.01, 2]))] == 100
    simulation = play(glazed, (0.5, 0, 3))
    assert (simulation.outcome, simulation.base.pose.x) == (Outcome.HIT_OBSTACLE, pytest.approx(2 - 0.178, abs=0.01))


def test_the_base_brakes_at_its_own_limit():
    speeds = play(scenario(robot={"max_accel": 0.5, "max_decel": 2}), (0.6, 0, 2), (0, 0, 1)).trace.speeds
    assert (np.diff(speeds).max() / 0.05, np.diff(speeds).min() / 0.05) == pytest.approx((0.5, -2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stops": [{"position": [2, 2], "heading": 90}]}, r"stops\[0\]: heading is 90; expected radians"),
        ({"stops": [{"position": [2, 2], "heading": 0, "heading_tolerance": 2}]}, "expected radians"),
        ({"stops": [{"position": [2, 2], "heading_tolerance": 0.1}]}, "but no heading"),
        ({"stops": [{"position": [2, 2], "wait": -1}]}, "0 or more seconds"),
        ({"stops": [{"position": [2, 2]}], "task": {"route": "x"}}, "a task is not told of goals"),
        ({"stops": [{"position": [6.01, 2]}]}, r"stop 1 \(6.01, 2\) is inside a wall"),
        ({"keep_out": [strip(4, 5.5)]}, r"the goal \(5, 2\) is inside a keep-out zone"),
        ({"keep_out": [{"polygon": [[0, 0], [1, 1]]}]}, "at least 3"),
        ({"speed_zones": [strip(2, 3, max_speed=0)]}, "from 0.05 to 5 m/s"),
        ({"speed_zones": [strip(2, 3)]}, "'max_speed' is missing"),
    ],
)
def test_a_job_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Simulation(scenario(**keys))
