"""The picture of a cart's manoeuvres."""

import math

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from benchmarks.planning.cart_worlds import CART
from cornerwise_core import Pose, Settings
from cornerwise_core.geometry import ring_segments
from cornerwise_core.maps import OccupancyMap, draw_walls
from cornerwise_core.spatial.grid import Grid
from flow_planner import GlobalPlanner

_LOBBY = np.array([[0, 0], [7, 0], [7, 1.5], [8.4, 1.5], [8.4, 2.5], [7, 2.5], [7, 3.5], [0, 3.5]], float)
_OUTLINE_STRIDE = 15  # rows of the trajectory


def manoeuvre() -> Figure:
    walls = ring_segments(_LOBBY)
    grid = Grid.covering(_LOBBY, 0.5, 0.05)
    draw_walls(grid, walls, cells := np.zeros(grid.shape, np.int8))
    planner = GlobalPlanner(Settings(overrides={"robot.footprint": str(CART.tolist())}))
    planner.set_map(OccupancyMap(grid, cells))
    trace = planner.plan(Pose(7.6, 2), [Pose(1.2, 0.37, math.pi / 2)]).trajectory
    figure = Figure((8, 3.6), 80, layout="constrained")
    axes = figure.subplots()
    axes.plot(walls[:, ::2].T, walls[:, 1::2].T, "k")
    rows = trace.rows[[*range(0, len(trace.rows), _OUTLINE_STRIDE), -1]]
    for label, colour, chosen in (
        ("forwards or turning", "tab:blue", rows[:, 4] > -1e-6),
        ("in reverse", "tab:red", rows[:, 4] <= -1e-6),
    ):
        outlines = [Pose(*pose).apply(CART) for pose in rows[chosen, 1:4].tolist()]
        axes.add_collection(PolyCollection(outlines, facecolors="none", edgecolors=colour, linewidths=0.6, label=label))
    axes.plot(*trace.points.T, "k", linewidth=1)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(0.05, 0.93))
    axes.set_aspect("equal")
    axes.axis("off")
    return figure
