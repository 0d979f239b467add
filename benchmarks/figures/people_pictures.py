"""Draws the pictures of the pages on crowds and blind spots: `python -m benchmarks.figures.people_pictures`."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from cornerwise.runner.in_process import simulate
from cornerwise.runner.result import RunResult, Snapshot
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.spatial.grid import Grid
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario

ROOT = Path(__file__).resolve().parents[2]


def draw(axes: Axes, scenario: Scenario, run: RunResult, frame: Snapshot) -> None:
    axes.plot(scenario.walls[:, ::2].T, scenario.walls[:, 1::2].T, "k")
    driven = run.trace.points[run.trace.times <= frame.time]
    axes.plot(*driven.T, color="grey", label="driven")
    axes.add_patch(Circle(driven[-1], RobotParams().radius, color="k", zorder=3))
    for index, line in enumerate(frame.candidates):
        axes.plot(*line.T, color="tab:blue", alpha=0.25, linewidth=0.8, label=None if index else "safe candidates")
    axes.plot(*frame.chosen.T, color="tab:blue", linewidth=2.5, label="chosen")
    for index, predicted in enumerate(frame.people.predict(np.array([0, 2.0])).swapaxes(0, 1)):
        axes.add_patch(Circle(predicted[0], frame.people.radii[index], color="tab:red", alpha=0.6))
        axes.plot(*predicted.T, ":", color="tab:red", label=None if index else "a track's next 2 s")
    axes.plot(*scenario.goal.position, "*", color="tab:green", markersize=12, label="goal")
    axes.set(aspect="equal", title=f"{frame.time:.0f} s")
    axes.axis("off")


def crowd() -> Figure:
    (scenario,) = load_scenarios(ROOT / "worlds/kobayashi_crowds.yaml", only="case_s2")
    run = simulate(scenario, record=True)
    figure = Figure((9, 3.6), layout="constrained")
    for axes, share in zip(figure.subplots(1, 2, sharex=True, sharey=True), (0.25, 0.55), strict=True):
        draw(axes, scenario, run, run.frames[int(share * len(run.frames))])
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def corner() -> Figure:
    (scenario,) = load_scenarios(ROOT / "worlds/kobayashi_corners.yaml", only="case_a")
    run = simulate(scenario, record=True)
    figure = Figure((7, 3.8), layout="constrained")
    frame = next(frame for frame in run.frames if frame.speed_limit < 0.5)
    axes = figure.subplots()
    grid = Grid.covering(frame.blind_spots.centres, 1.5, 0.02)
    (left, bottom), (right, top) = grid.to_world(np.array([[0, 0], grid.shape[::-1]], float))
    cost = np.ma.masked_equal(frame.blind_spots.risk(grid), 0)
    axes.imshow(cost, "Oranges", vmin=0, extent=(left, right, bottom, top), origin="lower")
    axes.plot(*frame.blind_spots.centres.T, "kx", label="blind spot")
    draw(axes, scenario, run, frame)
    axes.use_sticky_edges = False
    axes.autoscale()
    axes.set_title(f"Speed limit {frame.speed_limit:.2f} m/s")
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


if __name__ == "__main__":
    crowd().savefig(ROOT / "docs/img/crowd.png", dpi=80, bbox_inches="tight")
    corner().savefig(ROOT / "docs/img/blind-spot.png", dpi=80, bbox_inches="tight")
