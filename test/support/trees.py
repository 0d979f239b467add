"""Runs a tree of wall_follow_bt's behaviours in a small simulated world."""

import dataclasses
from typing import NamedTuple

import numpy as np

from benchmarks.walls import worlds
from cornerwise import Stack
from cornerwise.runner.in_process import drive
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.scenarios.scenario import Laser, Obstacle, Person, Route
from cornerwise_sim.simulation import Outcome, Simulation
from wall_follow_bt import TreeRunner, compile_route


class Result(NamedTuple):
    runner: TreeRunner
    trace: Trace
    note: str  # why the tree failed, if it did

    @property
    def end(self):
        return Pose(*self.trace.rows[-1, 1:4].tolist())


def person(*path, radius=0.25):
    return Person(radius, np.array(path, float), None)


def bin_at(x, y, radius=0.2):
    return Obstacle(np.array([[x, y]], float), radius, 1.0)


class _UntilAtRest(Simulation):
    """Ends a second after the commands have stopped."""

    def step(self):
        super().step()
        if self.pilot.time < self.time - 1.0:
            self.outcome = self.outcome or Outcome.OUT_OF_TIME


def perform(tree, walls=(), start=(0, 0, 0), *, preset="default", laser=None, time_limit=60, told=None, **world):
    """`tree` is a route's text, or makes a tree from the pilot; `told` holds parameters. Any contact fails the test."""
    scenario = worlds.scenario(walls, Route(""), Pose(*map(float, start)), time_limit=time_limit, **world)
    settings = Settings(preset, told or {})
    stack = Stack(settings.over({"tracker.enabled": False}))
    simulation = _UntilAtRest(dataclasses.replace(scenario, laser=laser or Laser()), settings)
    simulation.pilot = stack.pilot
    stack.pilot.estimate.reset(scenario.start)
    stack.run_tree(compile_route(stack.pilot, tree) if isinstance(tree, str) else tree(stack.pilot))
    runner = stack._task
    run = drive(simulation, stack, settings)
    assert run.outcome == Outcome.OUT_OF_TIME, f"{run.outcome.value} at {run.trace.rows[-1, :3]}"
    return Result(runner, run.trace, run.note)
