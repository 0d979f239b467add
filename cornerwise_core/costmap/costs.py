"""A costmap on Nav2's scale, and Nav2's ways of reading one."""

from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.inflation import INSCRIBED, LETHAL
from cornerwise_core.geometry import Bools, Floats, Ints, Pose
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid

_CIRCLE_SAMPLES = 64  # points at which the outline of a round robot is checked


class Costs(NamedTuple):
    grid: Grid
    cells: Ints

    def at(self, points: Floats, outside: int = -1) -> Ints:
        """The cost under each point, or `outside` off the grid."""
        places = self.grid.to_cells(points)[:, ::-1]
        inside = ((places >= 0) & (places < self.grid.shape)).all(axis=1)
        found = np.full(len(points), outside)
        found[inside] = self.cells[tuple(places[inside].astype(int).T)]
        return found

    def under(self, footprint: Footprint, pose: Pose) -> int:
        """The highest cost on the outline."""
        outline = footprint.probes if len(footprint.corners) else circle(footprint.circumscribed, _CIRCLE_SAMPLES)
        return int(self.at(pose.apply(outline), LETHAL).max())

    def blocks(self, footprint: Footprint, poses: list[Pose]) -> Bools:
        """Whether the robot is in collision at each pose."""
        if len(footprint.corners):
            return np.array([self.under(footprint, pose) == LETHAL for pose in poses])
        return self.at(np.array(poses)[:, :2], LETHAL) >= INSCRIBED


def circle(radius: float, corners: int) -> Floats:
    angles = np.arange(corners) * 2 * np.pi / corners
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])
