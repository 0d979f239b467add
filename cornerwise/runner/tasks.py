"""Runs a scenario that has a task, a route or a wall to follow, with no map and in one process."""

import numpy as np

from blind_spot_costmap.layer import BlindSpotLayer
from cornerwise.runner.result import RunResult, Snapshot
from cornerwise.settings import for_scenario
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError, NavigationError
from cornerwise_core.geometry import Twist
from cornerwise_core.tracks import Tracks
from cornerwise_sim.scenarios.scenario import Route, Scenario
from cornerwise_sim.simulation import Simulation
from wall_follow_bt import FollowWall, Pilot, Side, TreeRunner, compile_route


def prepare_task(scenario: Scenario, settings: Settings) -> TreeRunner:
    """Raises InputError for a task that this robot cannot be given."""
    task = scenario.task
    assert task is not None
    try:
        pilot = Pilot(for_scenario(settings, scenario))
        tree = (
            compile_route(pilot, task.text) if isinstance(task, Route) else FollowWall(pilot, Side[task.side.upper()])
        )
    except InputError as error:
        raise InputError(f"{scenario.where}: task: {error}") from None
    return TreeRunner(pilot, tree)


def simulate_task(scenario: Scenario, settings: Settings | None = None, *, record: bool = False) -> RunResult:
    settings = for_scenario(settings or Settings(), scenario)
    return run_tree(Simulation(scenario, settings), prepare_task(scenario, settings), settings, record=record)


def run_tree(simulation: Simulation, errand: TreeRunner, settings: Settings, *, record: bool = False) -> RunResult:
    """The errand's pilot gets odometry, its one sensor and, with a laser, the blind spots' speed limit."""
    pilot = errand.pilot
    base = simulation.base
    layer = BlindSpotLayer(settings)
    spots = BlindSpots()
    frames = []
    note = ""
    while not simulation.outcome:
        if not (note or errand.is_done):  # after that the robot stands until the run ends
            if pilot.params.sensor == "sonar":
                for echo in simulation.echoes():
                    pilot.observe(echo)
            elif simulation.scan_is_due(simulation.steps):
                pilot.observe(scan := simulation.scan())
                spots = layer.update(scan)
                pilot.speed_limit = layer.speed_limit(spots, base.odometry)
            try:
                command = errand.step(simulation.time, base.odometry, base.measured_velocity)
            except NavigationError as error:
                command = Twist()
                note = f"{error} (error {error.code})"
            base.command(simulation.time, command)
            if record and simulation.steps % 2 == 0:
                frames.append(_frame(pilot, spots).placed(simulation.odom_in_world))
        simulation.step()
    return RunResult(simulation.outcome, simulation.trace, note, frames)


def _frame(pilot: Pilot, spots: BlindSpots) -> Snapshot:
    nothing = np.empty((0, 2))
    return Snapshot(
        time=pilot.time,
        plan=nothing,
        candidates=[],
        chosen=nothing if pilot.subgoal is None else np.array([pilot.odometry.xy, pilot.subgoal]),
        people=Tracks(),
        blind_spots=spots,
        speed_limit=pilot.speed_limit,
        held_back_by="no safe move" if pilot.held_for else "",
    )
