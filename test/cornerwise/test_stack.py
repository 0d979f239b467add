"""The whole stack, in process."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Outcome
from support.paths import ROOT
from support.worlds import box, scenario


def test_the_same_seed_gives_the_same_run_and_another_seed_another():
    world = scenario(obstacles=[{"center": [3, 2], "radius": 0.2}], time_limit=3)
    first, again, other = (simulate(world, Settings(overrides={"sim.seed": seed})).trace.rows for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_demo_arrives_where_a_stock_stack_hits_someone():
    (demo,) = load_scenarios(ROOT / "worlds/demo.yaml")
    assert simulate(demo).outcome is Outcome.ARRIVED
    assert simulate(demo, Settings("plain")).outcome is Outcome.HIT_PERSON


def test_it_takes_the_other_door_when_one_turns_out_to_be_blocked():
    walls = [*box(0, 0, 6, 5), [3, 0, 3, 0.6], [3, 1.6, 3, 3.6], [3, 4.6, 3, 5]]
    crate = {"polygon": [[3.1, 0.5], [3.4, 0.5], [3.4, 1.7], [3.1, 1.7]]}
    run = simulate(scenario(walls=walls, obstacles=[crate], start=(1, 1, 0), goal=(5, 1)))
    assert run.outcome is Outcome.ARRIVED
    assert run.trace.points[:, 1].max() > 3.6


def test_it_leaves_a_dead_end_with_no_map():
    cup = {"polygon": [[2, 0.8], [4, 0.8], [4, 3.2], [2, 3.2], [2, 3.1], [3.9, 3.1], [3.9, 0.9], [2, 0.9]]}
    assert simulate(scenario(walls=[], obstacles=[cup], start=(3, 2, 0))).outcome is Outcome.ARRIVED


both_simulators = pytest.mark.parametrize(
    "settings", [Settings(), Settings(overrides={"sim.harsh": True})], ids=["usual", "harsh"]
)


@both_simulators
@pytest.mark.parametrize("yaw", [3.1, 1.57, 0.0], ids=["facing it", "along it", "back to it"])
def test_it_drives_out_from_against_a_wall(settings, yaw):
    assert simulate(scenario(start=(0.185, 2, yaw), goal=(2, 2)), settings).outcome is Outcome.ARRIVED


LONG = {"footprint": [[0.45, 0.25], [-0.45, 0.25], [-0.45, -0.25], [0.45, -0.25]]}


@pytest.mark.parametrize("goal", [(4, 2), (5, 0.45)], ids=["away from it", "along it"])
def test_a_long_robot_edges_away_from_a_wall_beside_it(goal):
    assert simulate(scenario(robot=LONG, start=(2, 0.295, 0), goal=goal)).outcome is Outcome.ARRIVED


def test_a_long_robot_reverses_along_an_aisle_but_only_crawls_where_it_cannot_see():
    def run(fov, crawl_speed):
        robot = {**LONG, "laser": {"fov_deg": fov}}
        world = scenario(robot=robot, walls=box(0, -0.5, 5, 0.5), start=(4, 0, 0), goal=(3.2, 0), time_limit=5)
        return simulate(world, Settings(overrides={"manoeuvre.crawl_speed": crawl_speed}))

    all_round, blind, forbidden = run(360, 0), run(240, 0.2), run(240, 0)
    assert all_round.outcome is blind.outcome is Outcome.ARRIVED
    assert (all_round.trace.speeds.min(), blind.trace.speeds.min()) == pytest.approx((-0.3, -0.2))
    assert forbidden.trace.length == 0


def test_a_large_robot_may_end_as_far_from_a_goal_by_a_wall_as_the_scenario_allows():
    world = scenario(robot={"radius": 0.4}, start=(2, 2, 0), goal=(4, 0.06))
    assert simulate(replace(world, goal=replace(world.goal, tolerance=0.6))).outcome is Outcome.ARRIVED


@both_simulators
def test_it_ends_as_near_as_it_fits_to_a_goal_five_centimetres_from_a_wall(settings):
    assert simulate(scenario(start=(4, 2, 0), goal=(5.95, 2)), settings).outcome is Outcome.ARRIVED


@both_simulators
def test_it_commits_to_one_of_two_equal_ways_round(settings):
    run = simulate(scenario(obstacles=[{"center": [3.5, 2], "radius": 0.4}]), settings)
    aside = run.trace.points[:, 1] - 2
    assert run.outcome is Outcome.ARRIVED
    assert min(aside.max(), -aside.min()) < 0.05


@both_simulators
def test_it_keeps_to_the_middle_of_a_long_corridor(settings):
    run = simulate(scenario(walls=box(0, 0, 11, 1.6), start=(1, 0.3, 0), goal=(10, 0.8)), settings)
    assert run.outcome is Outcome.ARRIVED
    assert np.abs(run.trace.points[run.trace.points[:, 0] > 3, 1] - 0.8).max() < 0.15


@both_simulators
def test_it_finds_its_way_through_a_door_ten_centimetres_wider_than_itself(settings):
    sides = [{"polygon": [[3, low], [3.1, low], [3.1, high], [3, high]]} for low, high in ((0, 1.772), (2.228, 4))]
    assert simulate(scenario(obstacles=sides, start=(1, 1, 0), goal=(5, 3)), settings).outcome is Outcome.ARRIVED


@both_simulators
@pytest.mark.parametrize("middle", [2.0, 2.017, 2.034])
def test_it_passes_such_a_door_though_the_map_draws_it_narrower(settings, middle):
    walls = [*box(0, 0, 6, 4), *box(3, 0, 3.1, middle - 0.228), *box(3, middle + 0.228, 3.1, 4)]
    assert simulate(scenario(walls=walls, start=(1, 1, 0), goal=(5, 3)), settings).outcome is Outcome.ARRIVED


def test_it_waits_for_someone_to_leave_the_only_door():
    walls = [*box(0, 0, 6, 4), [3, 0, 3, 1.55], [3, 2.45, 3, 4]]
    person = {"radius": 0.25, "path": [[0, 3, 2], [6, 3, 2], [7, 3.6, 2], [9, 4, 3.5]]}
    assert simulate(scenario(walls=walls, people=[person])).outcome is Outcome.ARRIVED


def test_it_gives_up_on_a_sealed_goal_and_says_why():
    world = scenario(walls=[*box(0, 0, 6, 4), [3, 0, 3, 4]], time_limit=3)
    run = simulate(world, Settings(overrides={"navigator.recoveries": 1}))
    assert run.outcome is Outcome.OUT_OF_TIME
    assert "no way wide enough" in run.note


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_no_kernel_is_left_to_compile_once_the_parts_are_warm(preset):
    code = f"""
import dataclasses, gc, numba
from cornerwise.runner import in_process
from cornerwise_core.config.params import Settings
from cornerwise_sim.scenarios.loader import load_scenarios

def versions():
    kernels = [each for each in gc.get_objects() if isinstance(each, numba.core.dispatcher.Dispatcher)]
    return {{(each.__name__, str(signature)) for each in kernels for signature in each.signatures}}

in_process.warm_up(Settings("{preset}"))
before = versions()
for world, seconds in (("demo", 14), ("crowd", 5)):
    scenario = load_scenarios(f"worlds/{{world}}.yaml")[0]
    in_process.simulate(dataclasses.replace(scenario, time_limit=seconds), Settings("{preset}"))
assert before and versions() == before, versions() - before
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
