"""Draws the pictures of the pages on walls, routes and the camera: `python -m benchmarks.walls_pictures`."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from benchmarks import walls_camera as rig
from benchmarks import walls_worlds as worlds
from cornerwise.tasks import simulate_task
from cornerwise_core.geometry import ring_segments
from cornerwise_core.params import Settings
from cornerwise_sim.scenario import Scenario
from cornerwise_sim.scenario_file import load_scenarios
from cornerwise_sim.simulation import Outcome

ROOT = Path(__file__).resolve().parents[1]
COLOURS = {"paper": "tab:orange", "default": "tab:blue"}


def draw_runs(axes: Axes, scenario: Scenario) -> None:
    axes.plot(scenario.walls[:, ::2].T, scenario.walls[:, 1::2].T, "k")
    for obstacle in scenario.obstacles:
        axes.add_patch(Circle(obstacle.points[0], obstacle.radius, color="grey"))
    for preset, colour in COLOURS.items():
        run = simulate_task(scenario, Settings(preset))
        axes.plot(*run.trace.points.T, color=colour, label=preset)
        axes.plot(*run.trace.points[-1], "o" if run.outcome == Outcome.ARRIVED else "X", color=colour)
    axes.set_aspect("equal")
    axes.axis("off")


def main() -> None:
    laps, route, camera = (Figure(size, layout="constrained") for size in ((9, 3), (7, 3.8), (8, 3.4)))
    fine = worlds.lap(worlds.sawtooth(0.9, math.radians(30)), "left", "sonar")
    shown = worlds.random_lap("star", "sonar", 0), fine, worlds.random_lap("room", "sonar", 0)
    for axes, scenario in zip(laps.subplots(1, 3), shown, strict=True):
        draw_runs(axes, scenario)
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    draw_runs(axes := route.subplots(), load_scenarios(ROOT / "worlds/directions.yaml")[0])
    axes.legend(frameon=False, loc="upper left")

    rng, walls = np.random.default_rng(0), ring_segments(np.array([[1.5, 0.8], [-1, 0.8], [-1, -0.9], [1.5, -0.9]]))
    images, (left, right) = [rig.render(walls, each, rng) for each in rig.MOUNTS], camera.subplots(1, 2)
    ranges, angles = rig.measure(images, rig.calibrate(rng)), np.radians(np.arange(-130, 131))
    left.imshow(images[1], cmap="grey")
    left.axis("off")
    right.plot(-walls[:, 1::2].T, walls[:, ::2].T, color="lightgrey")
    right.plot(-ranges * np.sin(angles), ranges * np.cos(angles), ".", 0, 0, "k^", markersize=3)
    right.set(aspect="equal", xlabel="m")
    (folder := ROOT / "docs/img").mkdir(exist_ok=True)
    for name, figure in {"wall-following": laps, "route": route, "camera-range-sensor": camera}.items():
        figure.savefig(folder / f"{name}.png", dpi=80)


if __name__ == "__main__":
    main()
