"""A picture of a plan: the flow, the route and its timing."""

import io
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from cornerwise.report.drawing import shades
from cornerwise_core.files import write_whole
from cornerwise_core.maps import OccupancyMap
from flow_planner.planner import Plan

_MARGIN = 2.0  # m


def plot_plan(file: Path, prior: OccupancyMap, plan: Plan) -> None:
    points, trajectory, grid = plan.path.points, plan.trajectory, prior.grid
    low, high = points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN
    height = float(np.clip(8 * (high - low)[1] / (high - low)[0], 3, 9))
    figure = Figure(figsize=(9, height + 2), layout="constrained")
    top, bottom = figure.subplots(2, height_ratios=[height, 1.4])

    placed = Affine2D().scale(grid.resolution).rotate(grid.origin.yaw).translate(*grid.origin[:2]) + top.transData
    extent = (0, grid.shape[1], 0, grid.shape[0])
    top.imshow(shades(prior.cells), cmap="gray", vmin=0, vmax=255, origin="lower", extent=extent, transform=placed)
    top.add_collection(LineCollection(plan.streamlines, colors="#4a90d9", linewidths=0.4, alpha=0.7, label="flow"))
    top.plot(*points.T, color="#d1345b", linewidth=2, label="route")
    top.plot(*points[0], "o", color="#1b7f5c", label="start")
    top.plot(*points[-1], "*", color="#d1345b", markersize=14, label="goal")
    top.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)

    bottom.plot(trajectory.times, trajectory.speeds, color="#d1345b", label="speed (m/s)")
    bottom.plot(trajectory.times, trajectory.turn_rates, color="#4a90d9", label="turn rate (rad/s)")
    bottom.set_xlabel("time (s)")
    bottom.legend(ncols=2, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1))

    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    write_whole(file, picture.getvalue())
