"""Everything solid and still in a scenario, as segments and discs."""

import numpy as np

from cornerwise_core.geometry import Floats, Pose, ring_segments
from cornerwise_core.maps import FREE, OccupancyMap
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_sim.contact import gap_to_discs, touches_segment
from cornerwise_sim.scenarios.scenario import Scenario

_WALL = (np.inf, 0.0, -1.0)


class World:
    """`segments` are rows of x1, y1, x2, y2, top, bottom, obstacle (-1 for a wall).

    `discs` are rows of x, y, radius, top, bottom.
    """

    def __init__(self, scenario: Scenario, robot_height: float = np.inf) -> None:
        segments = [
            _with(scenario.walls, _WALL),
            _with(_outline(scenario.map), _WALL) if scenario.map else np.empty((0, 7)),
        ]
        things = list(enumerate(scenario.obstacles))
        segments += [_with(ring_segments(o.points), (o.height, o.elevation, i)) for i, o in things if not o.radius]
        self.segments: Floats = np.ascontiguousarray(np.vstack(segments))
        discs = [[*o.points[0], o.radius, o.height, o.elevation] for o in scenario.obstacles if o.radius]
        self.discs: Floats = np.array(discs, float).reshape(-1, 5)
        self._in_the_way = (
            self.segments[self.segments[:, 5] < robot_height],
            self.discs[self.discs[:, 4] < robot_height],
        )

    def touches(self, footprint: Footprint, pose: Pose) -> bool:
        segments, discs = self._in_the_way
        return touches_segment(footprint, *pose, segments) or gap_to_discs(footprint, *pose, discs) < 0


def _with(rows: Floats, columns: tuple[float, ...]) -> Floats:
    return np.hstack([rows, np.tile(columns, (len(rows), 1))])


def _outline(prior: OccupancyMap) -> Floats:
    """The straight runs of cell sides that part free cells from solid ones."""
    solid = np.pad(prior.cells != FREE, 1)
    runs = []
    for cells, axes in ((solid, [0, 1, 2, 3]), (solid.T, [1, 0, 3, 2])):
        change = np.diff((cells[1:] != cells[:-1]).astype(np.int8), axis=1)
        (line, first) = np.nonzero(change == 1)
        (_, last) = np.nonzero(change == -1)
        runs.append(np.column_stack([first, line, last, line])[:, axes])
    return prior.grid.to_world(np.vstack(runs).reshape(-1, 2).astype(float)).reshape(-1, 4)
