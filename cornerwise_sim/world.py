"""Everything solid and still in a scenario, as segments and discs."""

import numpy as np

from cornerwise_core.footprint import Footprint
from cornerwise_core.geometry import Floats, Pose, ring_segments
from cornerwise_core.maps import FREE, OccupancyMap
from cornerwise_sim.contact import gap_to_discs, touches_segment
from cornerwise_sim.scenario import Scenario


class World:
    """`segments` are rows of x1, y1, x2, y2, height, and `discs` rows of x, y, radius, height."""

    def __init__(self, scenario: Scenario) -> None:
        segments = [_with_height(scenario.walls, np.inf)]
        if scenario.map:
            segments.append(_with_height(_outline(scenario.map), np.inf))
        segments += [_with_height(ring_segments(o.points), o.height) for o in scenario.obstacles if not o.radius]
        self.segments: Floats = np.ascontiguousarray(np.vstack(segments))
        discs = [[*o.points[0], o.radius, o.height] for o in scenario.obstacles if o.radius]
        self.discs: Floats = np.array(discs, float).reshape(-1, 4)

    def touches(self, footprint: Footprint, pose: Pose) -> bool:
        return touches_segment(footprint, *pose, self.segments) or gap_to_discs(footprint, *pose, self.discs) < 0


def _with_height(rows: Floats, height: float) -> Floats:
    return np.column_stack([rows, np.full(len(rows), height)])


def _outline(prior: OccupancyMap) -> Floats:
    """The straight runs of cell sides that part free cells from solid ones."""
    solid = np.pad(prior.cells != FREE, 1)
    runs = []
    for cells, axes in ((solid, [0, 1, 2, 3]), (solid.T, [1, 0, 3, 2])):
        change = np.diff((cells[1:] != cells[:-1]).astype(np.int8), axis=1)
        (line, first), (_, last) = np.nonzero(change == 1), np.nonzero(change == -1)
        runs.append(np.column_stack([first, line, last, line])[:, axes])
    return prior.grid.to_world(np.vstack(runs).reshape(-1, 2).astype(float)).reshape(-1, 4)
