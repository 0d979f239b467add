"""A picture of a plan: the flow, the route and its timing."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from cornerwise.report.drawing import shades
from cornerwise_core.geometry import Pose
from cornerwise_core.io.files import write_whole
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid
from flow_planner import Plan

_MARGIN = 2.0  # m
_OUTLINE_STRIDE = 20  # rows of the trajectory between the outlines drawn
_RED = "#d1345b"
_BLUE = "#4a90d9"
_GREEN = "#1b7f5c"


def plot_plan(file: Path, prior: OccupancyMap, plan: Plan, mask: OccupancyMap | None, footprint: Footprint) -> None:
    trajectory = plan.trajectory
    points = trajectory.points
    times = trajectory.times
    low = points.min(axis=0) - _MARGIN
    high = points.max(axis=0) + _MARGIN
    height = float(np.clip(8 * (high - low)[1] / (high - low)[0], 3, 8))
    figure = Figure(figsize=(9, height + 3.2), layout="constrained")
    top, speeds, accels = figure.subplots(3, height_ratios=[height, 1.1, 1.1])

    _show(top, prior.grid, shades(prior.cells), cmap="gray", vmin=0, vmax=255)
    if mask:
        _show(top, mask.grid, np.ma.masked_less(mask.cells, 1), cmap="Oranges", vmin=-30, vmax=130, alpha=0.6)
    if plan.streamlines:
        top.add_collection(LineCollection(plan.streamlines, colors=_BLUE, linewidths=0.5, alpha=0.7, label="flow"))
    if len(footprint.corners):
        poses = trajectory.rows[[*range(0, len(times), _OUTLINE_STRIDE), -1], 1:4]
        outlines = [Pose(*pose).apply(footprint.corners) for pose in poses.tolist()]
        top.add_collection(PolyCollection(outlines, facecolors="none", edgecolors=_RED, linewidths=0.4))
    top.plot(*points.T, color=_RED, linewidth=2, label="route")
    top.plot(*points[0], "o", color=_GREEN, label="start")
    top.plot(*points[-1], "*", color=_RED, markersize=14, label="goal")
    top.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")

    speeds.plot(times, trajectory.speeds, color=_RED, label="speed (m/s)")
    speeds.plot(times, trajectory.turn_rates, color=_BLUE, label="turn rate (rad/s)")
    forwards, sideways, _ = plan.spline.felt(times).T
    accels.plot(times, forwards, color=_RED, label="acceleration (m/s²)")
    accels.plot(times, sideways, color=_BLUE, label="sideways (m/s²)")
    accels.set_xlabel("time (s)")
    for axes in (top, speeds, accels):
        axes.legend(ncols=4, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0)

    picture = io.BytesIO()
    suffix = file.suffix[1:].lower()
    figure.savefig(picture, format=suffix if suffix in ("svg", "pdf") else "png", dpi=100)
    write_whole(file, picture.getvalue())


def _show(axes: Axes, grid: Grid, image: NDArray[Any], **style: Any) -> None:
    placed = Affine2D().scale(grid.resolution).rotate(grid.origin.yaw).translate(*grid.origin[:2]) + axes.transData
    axes.imshow(image, origin="lower", extent=(0, grid.shape[1], 0, grid.shape[0]), transform=placed, **style)
