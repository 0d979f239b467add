"""The presets that repeat one paper's experiment."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.papers import miyata
from blind_spot_costmap import BlindSpotLayer
from cornerwise.controller_server.following_laws import VirtualTarget, accelerations
from cornerwise.navigator.params import FollowingParams
from cornerwise.runner.in_process import simulate
from cornerwise.settings import GROUPS, SPECS
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.experiments import EXPERIMENTS
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_core.spatial.path import Path
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Outcome
from dwv_planner import Controller
from support.paths import ROOT
from support.worlds import scan_of, scenario


@pytest.mark.parametrize("preset", EXPERIMENTS)
def test_a_preset_is_paper_with_its_own_valid_values(preset):
    own = EXPERIMENTS[preset]
    for name, value in own.items():
        assert SPECS[name].check(name, value) == value
    for group in GROUPS:
        assert Settings(preset)[group] == Settings("paper", own)[group]


def plan_by(preset, spots=None):
    controller = Controller(Settings(preset))
    controller.surroundings.observe(scan_of())
    controller.surroundings.blind_spots = spots or BlindSpots()
    controller.follow(Path(np.array([[0.0, 0], [9, 0]])))
    controller.step(0.0, Pose(), Twist(0.5, 0.0))
    return controller.choice


def test_chapter_3_scores_by_equation_3_9_and_a_tie_break():
    plan = plan_by("kobayashi_ch3_rgbd", BlindSpots(0.0, np.array([[2.0, 1.0]]), np.array([1.2]), np.ones(1)))
    points = plan.candidates.points
    nearest = lengths(points[:, 1:] - [2, 1]).min(axis=1)
    clear_cut = np.abs(nearest - 1.2) > 0.05  # the cost is stored in cells
    danger = np.where(nearest < 1.2, 253 * np.exp(-nearest), 0)
    assert plan.costs.keys() == {"path_offset", "path_end", "map_cost", "inverse_speed", "heading"}
    assert plan.costs["map_cost"][clear_cut] == pytest.approx(10 * danger[clear_cut], rel=0.05)
    assert 10 < np.count_nonzero(danger) < len(danger) - 10
    assert plan.costs["path_offset"] == pytest.approx(2 * np.abs(points[:, -1, 1]), abs=0.06)
    assert plan.costs["inverse_speed"] == pytest.approx(0.5 / plan.candidates.speeds[:, 1])


def test_chapter_4_scores_by_equation_4_45_and_nothing_else():
    plan = plan_by("kobayashi_ch4")
    assert plan.costs.keys() == {"path_end", "speed", "clearance"}
    assert plan.costs["path_end"] == pytest.approx(20 * lengths(plan.candidates.points[:, -1] - [9, 0]))
    assert len(plan.candidates) == 6 * 20


@pytest.mark.parametrize("pose", [Pose(), Pose(1.0, -0.3, 0.4)])
def test_chapter_3_places_a_spot_by_equation_3_3(pose):
    walls = [[-9, 1, 3, 1], [-9, -1, 6, -1], [6, -1, 6, 9], [-9, 4, 6, 4]]
    spots = BlindSpotLayer(Settings("kobayashi_ch3")).update(scan_of(walls, pose=pose, fov=math.pi))
    distance = math.dist(pose.xy, (3, 1))
    bearing = math.atan2(1 - pose.y, 3 - pose.x) - pose.yaw
    expected = [distance * math.cos(bearing), distance * math.sin(bearing) + 0.5 * math.tan(bearing)]
    assert pose.inverse().apply(spots.centres) == pytest.approx(np.array([expected]), abs=0.06)


@pytest.mark.parametrize(("layer", "outcome"), [(True, Outcome.ARRIVED), (False, Outcome.HIT_PERSON)])
def test_chapter_3_needs_its_layer_in_case_a(layer, outcome):
    (world,) = load_scenarios(ROOT / "worlds/kobayashi_corners.yaml", only="case_a")
    assert simulate(world, Settings("kobayashi_ch3", {"blind_spots.enabled": layer})).outcome is outcome


def test_dwv_crosses_case_s1_within_the_thesis_time():
    (world,) = load_scenarios(ROOT / "worlds/kobayashi_crowds.yaml", only="case_s1")
    run = simulate(world, Settings("kobayashi_ch4"))
    assert run.outcome is Outcome.ARRIVED
    assert run.trace.duration < 13.7


@pytest.mark.parametrize(("tracker", "outcome"), [(True, Outcome.OUT_OF_TIME), (False, Outcome.HIT_PERSON)])
def test_kawanos_route_avoids_the_walker_whom_the_gradient_method_meets(tracker, outcome):
    (world,) = load_scenarios(ROOT / "worlds/kawano.yaml")
    run = simulate(replace(world, time_limit=13), Settings("kawano", {"tracker.enabled": tracker}))
    assert run.outcome is outcome
    assert run.trace.rows[-1, 1] > 4  # it has reached the walker's passage


def test_miyatas_flow_and_preview_control_drive_round_a_box():
    room = scenario(obstacles=[{"center": [3, 2.1], "radius": 0.3}])
    assert simulate(room, Settings("miyata")).outcome is Outcome.ARRIVED


def test_the_following_laws_equal_their_equations_by_finite_differences(rng):
    params = FollowingParams(distance_gain=3, speed_gain=5, bearing_gain=7, bearing_rate_gain=2)
    for x, y, vx, vy, speed, turn_rate in rng.uniform([0.3, -2, -1, -1, -1, -1], [3, 2, 1, 1, 1, 1], (20, 6)):
        times = np.array([-1e-6, 0, 1e-6])
        seen = (complex(x, y) + (complex(vx, vy) - speed) * times) * np.exp(-1j * turn_rate * times)
        distance, bearing = np.abs(seen), np.angle(seen)
        towards = 5 * np.gradient(distance, times)[1] + 3 * (distance[1] - params.distance)
        turning = 7 * bearing[1] + 2 * np.gradient(bearing, times)[1]
        found = accelerations(np.array([x, y]), np.array([vx, vy]), Twist(speed, turn_rate), params)
        assert found == pytest.approx([towards * math.cos(bearing[1]), turning], abs=1e-5)


def test_the_virtual_target_is_the_integral_of_equation_a_5():
    start, velocity = np.array([3.0, 4.0]), np.array([0.5, -0.2])
    virtual = VirtualTarget(0.0, np.zeros(2), start, FollowingParams(distance=1.0, catch_up_rate=0.7))
    position = start / 5
    for time in np.arange(0, 2, 1e-3):
        rate = velocity + 0.7 * (start + time * velocity - position)
        position = position + 1e-3 * rate
    assert np.array(virtual.at(2.0, start + 2 * velocity, velocity)) == pytest.approx(
        np.array([position, rate]), abs=3e-3
    )


def test_miyatas_follower_goes_round_a_box_and_ends_at_the_set_distance():
    (world,) = load_scenarios(miyata.TRIALS, only="obstacle")
    run, distances = miyata.follow(replace(world, time_limit=25))
    assert (run.outcome, run.note) == (Outcome.OUT_OF_TIME, "")
    assert distances[-1] == pytest.approx(miyata.SET_DISTANCE, abs=0.1)
