"""A crowd in which some people steer round the robot, the walls and each other."""

import math

import numpy as np

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_sim.crowd import HEIGHT, Crowd
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.shapes import DISC_COLUMNS, DISC_RADIUS

_MAX_ROBOT_DISCS = 12


class ReactingCrowd(Crowd):
    """`discs` and `velocities` are good only for the step that `react` was last called for."""

    def __init__(self, scenario: Scenario, world: World, footprint: Footprint, model: str) -> None:
        try:
            from cornerwise_sim.walker import Walker
        except ImportError as error:
            advice = "install it with `pip install navground`, or `.venv/bin/pip install navground` for ./run"
            raise InputError(f"{scenario.where}: people who react need navground ({error}); {advice}") from None
        super().__init__(scenario.people)
        self._people = scenario.people
        self._robot_discs, self._robot_radius = _covering_discs(footprint)
        solids = world.below(HEIGHT)
        self._to_start = {i: Walker(person, *solids, model) for i, person in enumerate(self._people) if person.reacts}
        self._walking = dict[int, Walker]()
        self._reacting = list(self._to_start)
        self._time = 0.0
        self._places = np.zeros((len(self._reacting), DISC_COLUMNS))  # their discs at `_time`
        self._velocities = np.zeros_like(self._places)

    def discs(self, time: float) -> Floats:
        discs = super().discs(time)
        discs[self._reacting] = self._places + self._velocities * (time - self._time)
        return discs

    def react(self, time: float, dt: float, robot: Pose, velocity: Twist) -> None:
        self._move_to(time)
        everyone = np.hstack([self.discs(time)[:, : DISC_RADIUS + 1], self.velocities(time)])
        bodies = np.vstack([everyone, self._robot_bodies(robot, velocity)])
        for index, walker in self._walking.items():
            walker.steer(np.delete(bodies, index, axis=0), dt)
        self._place_walkers()

    def _move_to(self, time: float) -> None:
        for index, walker in list(self._walking.items()):
            walker.position = walker.position + walker.velocity * (time - self._time)
            if walker.has_left:
                del self._walking[index]
        for index in list(self._to_start):
            if time - self._clock_starts[index] >= self._people[index].path[0, 0] - 1e-9:
                self._walking[index] = self._to_start.pop(index)
        self._time = time
        self._place_walkers()

    def _place_walkers(self) -> None:
        self._places[:] = np.nan
        self._velocities[:] = 0.0
        for row, index in enumerate(self._reacting):
            person = self._people[index]
            if walker := self._walking.get(index):
                self._places[row] = *walker.position, person.radius, HEIGHT, 0.0
                self._velocities[row, :2] = walker.velocity
            elif index in self._to_start and person.trigger is not None:
                self._places[row] = *person.path[0, 1:], person.radius, HEIGHT, 0.0

    def _robot_bodies(self, robot: Pose, velocity: Twist) -> Floats:
        """Rows of x, y, radius, vx, vy."""
        x, y = self._robot_discs.T
        velocities = robot.rotate(np.column_stack([velocity.speed - velocity.turn_rate * y, velocity.turn_rate * x]))
        return np.column_stack([robot.apply(self._robot_discs), np.full(len(x), self._robot_radius), velocities])


def _covering_discs(footprint: Footprint) -> tuple[Floats, float]:
    """The centres and the radius of a row of discs that covers the robot, because navground's agents are round."""
    if not len(footprint.corners):
        return np.zeros((1, 2)), footprint.circumscribed
    low = footprint.corners.min(axis=0)
    size = np.ptp(footprint.corners, axis=0)
    count = min(math.ceil(2 * size.max() / size.min()), _MAX_ROBOT_DISCS)
    is_long_axis = np.arange(2) == size.argmax()
    share = np.where(is_long_axis, size / count, size)
    return low + share / 2 + np.outer(np.arange(count), share * is_long_axis), math.hypot(*share) / 2
