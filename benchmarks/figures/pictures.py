"""Draws the pictures in docs/img that come from trials and data: `python -m benchmarks.figures.pictures`."""

import io
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from benchmarks.figures.cart_picture import manoeuvre
from benchmarks.figures.node_graph import node_graph
from benchmarks.needs import ROOT
from benchmarks.people.depth_images import depth_images
from benchmarks.planning.bumps import LENGTH, vibration
from benchmarks.planning.wheelchair_trials import bump_trial
from benchmarks.walls import camera_rig as rig
from benchmarks.walls import worlds
from blind_spot_costmap import BlindSpotLayer
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, ring_segments
from cornerwise_core.io.files import write_whole
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome

COLOURS = {"paper": "tab:orange", "default": "tab:blue"}


def draw_runs(axes: Axes, scenario: Scenario) -> None:
    axes.plot(scenario.walls[:, ::2].T, scenario.walls[:, 1::2].T, "k")
    for obstacle in scenario.obstacles:
        axes.add_patch(Circle(obstacle.points[0], obstacle.radius, color="grey"))
    for preset, colour in COLOURS.items():
        run = simulate(scenario, Settings(preset))
        axes.plot(*run.trace.points.T, color=colour, label=preset)
        axes.plot(*run.trace.points[-1], "o" if run.outcome == Outcome.ARRIVED else "X", color=colour)
    axes.set_aspect("equal")
    axes.axis("off")


def laps() -> Figure:
    figure = Figure((9, 3), 80, layout="constrained")
    fine = worlds.lap(worlds.sawtooth(0.9, math.radians(30)), "left", "sonar")
    shown = worlds.random_lap("star", "sonar", 0), fine, worlds.random_lap("room", "sonar", 0)
    for axes, scenario in zip(figure.subplots(1, 3), shown, strict=True):
        draw_runs(axes, scenario)
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def route() -> Figure:
    figure = Figure((7, 3.8), 80, layout="constrained")
    axes = figure.subplots()
    draw_runs(axes, load_scenarios(ROOT / "worlds/directions.yaml")[0])
    axes.legend(frameon=False, loc="upper left")
    return figure


def camera() -> Figure:
    figure = Figure((8, 3.4), 80, layout="constrained")
    rng = np.random.default_rng(0)
    walls = ring_segments(np.array([[1.5, 0.8], [-1, 0.8], [-1, -0.9], [1.5, -0.9]]))
    images = [rig.render(walls, each, rng) for each in rig.MOUNTS]
    left, right = figure.subplots(1, 2)
    ranges = rig.measure(images, rig.calibrate(rng))
    angles = np.radians(np.arange(-130, 131))
    left.imshow(images[1], cmap="grey")
    left.axis("off")
    right.plot(-walls[:, 1::2].T, walls[:, ::2].T, color="lightgrey")
    right.plot(-ranges * np.sin(angles), ranges * np.cos(angles), ".", 0, 0, "k^", markersize=3)
    right.set(aspect="equal", xlabel="m")
    return figure


def depth() -> Figure:
    images = list(depth_images())
    figure = Figure((3 * len(images), 5.4), 90, layout="constrained")
    for image, (top, bottom) in zip(images, figure.subplots(2, len(images), height_ratios=[2, 3]).T, strict=True):
        cloud = image.thinned().cloud()
        spots, (level, low) = BlindSpotLayer().update_depth(cloud, Pose())
        points = cloud.placed()[::5]
        top.imshow(np.where(image.depths > 0, image.depths, np.nan), vmax=6)
        top.set(title=image.source, xticks=[], yticks=[])
        for where, style in ((points[points[:, 2] > 0.15], ",k"), (level.points, ".b"), (low.points, ".c")):
            bottom.plot(-where[:, 1], where[:, 0], style, markersize=3, alpha=0.6)
        bottom.plot(-spots.centres[:, 1], spots.centres[:, 0], "o", color="#f08c00", markersize=12)
        bottom.set(xlim=(-2.7, 2.7), ylim=(0, 5.8), aspect=1)
    return figure


def bumps() -> Figure:
    run = bump_trial(Settings(), LENGTH)
    _, places, levels = vibration(run)
    figure = Figure((8, 3.4), 90, layout="constrained")
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(run.places, np.convolve(run.speeds, np.ones(50) / 50, "same"), color="#d1345b")
    bottom.plot(places, levels, color="#4a90d9")
    bottom.axhline(2.0, color="black", linewidth=0.7, linestyle="--")
    for axes, label in ((top, "speed (m/s)"), (bottom, "$a_W$ (m/s²)")):
        axes.axvspan(0, LENGTH, color="0.92")
        axes.set(ylabel=label, xlim=(-4, LENGTH + 15), ylim=(0, None))
    bottom.set_xlabel("distance (m); the bumps are shaded")
    return figure


PICTURES = {
    "wall-following": laps,
    "route": route,
    "camera-range-sensor": camera,
    "bump-trial": bumps,
    "depth": depth,
    "graph": node_graph,
    "manoeuvre": manoeuvre,
}

if __name__ == "__main__":
    for name, draw in PICTURES.items():
        draw().savefig(picture := io.BytesIO(), format="png")
        write_whole(ROOT / f"docs/img/{name}.png", picture.getvalue())
