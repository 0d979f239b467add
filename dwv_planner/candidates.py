"""A batch of trajectories, and the measurements of it that several critics share."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.costmap.sweep import swept_gaps
from cornerwise_core.footprint import Footprint, point_gap
from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.kernels import kernel
from dwv_planner.guide import measure
from dwv_planner.scene import Scene

_REJOIN = 0.5  # m ahead at which a robot beside the path is taken to rejoin it
_FAR, _ON_THE_GOAL = 5.0, 0.05  # m


@dataclass(frozen=True, eq=False)
class Candidates:
    """`states` is [candidate, step, x y yaw speed turn_rate]. Step 0 is now, and step 1 holds the command."""

    scene: Scene
    states: Floats

    def __len__(self) -> int:
        return len(self.states)

    @property
    def points(self) -> Floats:
        return self.states[..., :2]

    @property
    def yaws(self) -> Floats:
        return self.states[..., 2]

    @property
    def speeds(self) -> Floats:
        return self.states[..., 3]

    @property
    def turn_rates(self) -> Floats:
        return self.states[..., 4]

    @cached_property
    def obstacle_gaps(self) -> Floats:
        """[candidate, step], from the outline to anything still."""
        return swept_gaps(self.scene.obstacles, self.scene.robot.shape, self.states, self.scene.robot.margin)

    @cached_property
    def people_gaps(self) -> Floats:
        """[candidate, step], from the outline to where the nearest person will then be."""
        return _people_gaps(self.scene.robot.shape, self.states, self.scene.predictions, self.scene.people.radii)

    @cached_property
    def along_guide(self) -> tuple[Floats, Floats, Floats]:
        """See `guide.measure`."""
        return measure(self.scene.guide, self.states, _REJOIN)

    @cached_property
    def arrives(self) -> Bools:
        """Whether each passes over the goal, slowly enough to stop there. Where it would go next does not matter."""
        scene, distances = self.scene, lengths(self.points - self.scene.guide.points[-1])
        can_stop = self.speeds[:, 1] <= scene.robot.speed_to_stop_in(distances[0, 0], reaction=0.3)
        return scene.guide.stops & can_stop & (distances.min(axis=1) < _ON_THE_GOAL)


@kernel
def _people_gaps(footprint: Footprint, states: Floats, people: Floats, radii: Floats) -> Floats:
    gaps, is_round = np.empty(states.shape[:2]), len(footprint.corners) == 0
    for i in range(len(states)):
        for step in range(states.shape[1]):
            gap = _FAR
            for person in range(len(radii)):
                dx, dy = people[step, person, 0] - states[i, step, 0], people[step, person, 1] - states[i, step, 1]
                bound = math.sqrt(dx * dx + dy * dy) - footprint.circumscribed - radii[person]
                if bound < gap:
                    exact = is_round or bound > 1
                    gap = bound if exact else min(gap, point_gap(footprint, states[i, step, 2], dx, dy) - radii[person])
            gaps[i, step] = gap
    return gaps
