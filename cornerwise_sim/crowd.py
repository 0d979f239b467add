"""The people of a scenario, each keeping to the times of their path."""

import math
from collections.abc import Sequence

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, Pose, Twist
from cornerwise_core.kernels import kernel
from cornerwise_sim.contact import crosses
from cornerwise_sim.scenarios.scenario import Person
from cornerwise_sim.shapes import DISC_BOTTOM, DISC_COLUMNS, DISC_RADIUS, DISC_TOP

HEIGHT = 1.7  # m
_LEG_RADIUS = 0.06  # m
_HIP_OFFSET = 0.09  # m from the body's centre to each leg
_PHASE_STEP = 2.4  # rad from one person's gait to the next, so that they do not walk in step
_CADENCE = 0.9 * math.tau  # rad/s
_VELOCITY_INTERVAL = 1e-3  # s


class Crowd:
    def __init__(self, people: Sequence[Person]) -> None:
        self._paths = np.vstack([np.empty((0, 3)), *(person.path for person in people)])
        self._bounds = np.cumsum([0, *(len(person.path) for person in people)])
        self._radii = np.array([person.radius for person in people], float)
        self._waiting = {index: person.trigger for index, person in enumerate(people) if person.trigger is not None}
        self._has_trigger = np.array([person.trigger is not None for person in people], bool)
        self._clock_starts = np.where(self._has_trigger, np.inf, 0.0)

    def notice(self, time: float, before: Pose, after: Pose) -> None:
        """Start each person whose trigger line the robot crossed on its move from `before` to `after`."""
        for index, trigger in list(self._waiting.items()):
            if crosses(before.x, before.y, after.x, after.y, trigger):
                self._clock_starts[index] = time
                del self._waiting[index]

    def react(self, time: float, dt: float, robot: Pose, velocity: Twist) -> None:
        """Let those who react choose how to walk for the next `dt` seconds. Here nobody does."""

    def discs(self, time: float) -> Floats:
        """A row of x, y, radius, top, bottom for each person; NaN for those not there."""
        return _discs(self._paths, self._bounds, self._radii, self._has_trigger, time - self._clock_starts)

    def velocities(self, time: float) -> Floats:
        return (
            np.nan_to_num(self.discs(time + _VELOCITY_INTERVAL)[:, :2] - self.discs(time)[:, :2]) / _VELOCITY_INTERVAL
        )

    def legs(self, time: float) -> Floats:
        """Two discs for each person. They swing so that each in turn is at rest for an instant, as a foot is."""
        bodies = self.discs(time)
        velocities = self.velocities(time)
        phases = _CADENCE * time + _PHASE_STEP * np.arange(len(bodies))
        headings = np.arctan2(velocities[:, 1], velocities[:, 0])
        across = _HIP_OFFSET * np.column_stack([-np.sin(headings), np.cos(headings)])
        offsets = across + velocities / _CADENCE * np.sin(phases)[:, None]
        legs = np.vstack([bodies, bodies])
        legs[:, :2] += np.vstack([offsets, -offsets])
        legs[:, DISC_RADIUS] = _LEG_RADIUS
        return legs


@kernel
def _discs(paths: Floats, bounds: Ints, radii: Floats, waits: Bools, clocks: Floats) -> Floats:
    discs = np.full((len(radii), DISC_COLUMNS), np.nan)
    for i in range(len(radii)):
        row = bounds[i]
        last = bounds[i + 1] - 1
        clock = max(clocks[i], paths[row, 0]) if waits[i] else clocks[i]
        if not paths[row, 0] <= clock <= paths[last, 0]:
            continue
        while row < last and paths[row + 1, 0] <= clock:
            row += 1
        following = min(row + 1, last)
        fraction = (clock - paths[row, 0]) / max(paths[following, 0] - paths[row, 0], 1e-9)
        for axis in range(2):
            discs[i, axis] = paths[row, axis + 1] + fraction * (paths[following, axis + 1] - paths[row, axis + 1])
        discs[i, DISC_RADIUS] = radii[i]
        discs[i, DISC_TOP] = HEIGHT
        discs[i, DISC_BOTTOM] = 0.0
    return discs
