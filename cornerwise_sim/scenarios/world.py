"""Everything solid and still in a scenario, as segments and discs."""

import numpy as np

from cornerwise_core.geometry import Floats, Pose, ring_segments
from cornerwise_core.maps import FREE, OccupancyMap
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_sim.contact import gap_to_discs, touches_segment
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.shapes import DISC_BOTTOM, DISC_COLUMNS, SEGMENT_BOTTOM, SEGMENT_COLUMNS

_WALL_COLUMNS = (np.inf, 0.0, -1.0)  # top, bottom and obstacle


class World:
    """The static shapes, as `segments` and `discs`. `cornerwise_sim.shapes` names their columns.

    `segments` are those that stop light. `solid_segments` have the glass too.
    """

    def __init__(self, scenario: Scenario, robot_height: float = np.inf) -> None:
        segments = [
            _append_columns(scenario.walls, _WALL_COLUMNS),
            _append_columns(_outline(scenario.map), _WALL_COLUMNS) if scenario.map else np.empty((0, SEGMENT_COLUMNS)),
        ]
        numbered = list(enumerate(scenario.obstacles))
        segments += [
            _append_columns(ring_segments(o.points), (o.height, o.elevation, i)) for i, o in numbered if not o.radius
        ]
        self.segments: Floats = np.ascontiguousarray(np.vstack(segments))
        self.solid_segments: Floats = np.vstack([self.segments, _append_columns(scenario.glass, _WALL_COLUMNS)])
        discs = [[*o.points[0], o.radius, o.height, o.elevation] for o in scenario.obstacles if o.radius]
        self.discs: Floats = np.array(discs, float).reshape(-1, DISC_COLUMNS)
        self._in_the_way = self.below(robot_height)

    def below(self, height: float) -> tuple[Floats, Floats]:
        """The segments and the discs that are in the way of something this tall."""
        segments = self.solid_segments
        return segments[segments[:, SEGMENT_BOTTOM] < height], self.discs[self.discs[:, DISC_BOTTOM] < height]

    def touches(self, footprint: Footprint, pose: Pose) -> bool:
        segments, discs = self._in_the_way
        return touches_segment(footprint, *pose, segments) or gap_to_discs(footprint, *pose, discs) < 0


def _append_columns(rows: Floats, columns: tuple[float, ...]) -> Floats:
    return np.hstack([rows, np.tile(columns, (len(rows), 1))])


def _outline(prior: OccupancyMap) -> Floats:
    """The straight runs of cell sides that part free cells from solid ones."""
    solid = np.pad(prior.cells != FREE, 1)
    runs = []
    for cells, axes in ((solid, [0, 1, 2, 3]), (solid.T, [1, 0, 3, 2])):
        change = np.diff((cells[1:] != cells[:-1]).astype(np.int8), axis=1)
        line, first = np.nonzero(change == 1)
        _, last = np.nonzero(change == -1)
        runs.append(np.column_stack([first, line, last, line])[:, axes])
    return prior.grid.to_world(np.vstack(runs).reshape(-1, 2).astype(float)).reshape(-1, 4)
