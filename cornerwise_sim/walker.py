"""One person who reacts. navground chooses their velocity; this file keeps them to their path's speeds and pauses."""

import math

import numpy as np
from navground import core

from cornerwise_core.geometry import Floats, lengths
from cornerwise_sim.scenarios.scenario import Person
from cornerwise_sim.shapes import DISC_RADIUS

_MAX_ACCEL = 2.5  # m/s²
_HORIZON = 5.0  # m within which they notice things
_SAFETY_MARGIN = 0.03  # m that they always try to keep from everything
_SOCIAL_MARGINS = (0.25, 0.1, 0.0)  # m more from whatever moves; they take the widest that does not hold them up
_MIN_PROGRESS = 0.75  # of their own speed, towards the waypoint; less is being held up
_WAYPOINT_RADIUS = 0.1  # m, at least
_TAKEN_WAYPOINT_RADIUS = 1.0  # m; they give up this near to a waypoint, if they can get no nearer
_STALLED_SPEED = 0.1  # m/s
_MAP_REFRESH_DISTANCE = 1.0  # m walked between two looks at which walls are near


class Walker:
    """`segments` and `discs` are the shapes to walk round. `model` is the name of a navground behaviour."""

    def __init__(self, person: Person, segments: Floats, discs: Floats, model: str) -> None:
        self._path = person.path
        self._radius = person.radius
        self._segments = segments
        self._discs = discs
        self._waypoint = 0  # the row of the path that they last reached
        self._paused_for = 0.0
        self._mapped_from: Floats | None = None
        self.position: Floats = person.path[0, 1:]
        first_leg = person.path[1] - person.path[0]
        # Unless they have stood waiting, they come into the scene already walking.
        self.velocity: Floats = first_leg[1:] / first_leg[0] if person.trigger is None else np.zeros(2)
        behavior = core.Behavior.make_type(model)
        assert behavior is not None
        behavior.kinematics = core.kinematics.OmnidirectionalKinematics()
        behavior.radius = person.radius
        behavior.horizon = _HORIZON
        behavior.safety_margin = _SAFETY_MARGIN
        self._behavior = behavior
        assert isinstance(behavior.environment_state, core.GeometricState)
        self._surroundings = behavior.environment_state

    @property
    def has_left(self) -> bool:
        return self._waypoint == len(self._path) - 1

    def steer(self, others: Floats, dt: float) -> None:
        """Choose the velocity for the next `dt` seconds. `others` are rows of x, y, radius, vx, vy."""
        leg = self._path[self._waypoint + 1] - self._path[self._waypoint]
        duration = leg[0]
        speed = math.hypot(*leg[1:]) / duration
        if speed:
            wanted = self._walk(speed, others, dt)
        else:
            wanted = np.zeros(2)
            self._pause(duration, dt)
        change = wanted - self.velocity
        self.velocity = self.velocity + change * _MAX_ACCEL * dt / max(math.hypot(*change), _MAX_ACCEL * dt)

    def _pause(self, duration: float, dt: float) -> None:
        self._paused_for += dt
        if self._paused_for >= duration - 1e-9:
            self._paused_for = 0.0
            self._waypoint += 1

    def _walk(self, speed: float, others: Floats, dt: float) -> Floats:
        target = self._path[self._waypoint + 1, 1:]
        distance = math.dist(self.position, target)
        braking_distance = math.hypot(*self.velocity) ** 2 / (2 * _MAX_ACCEL)
        if distance <= max(braking_distance, _WAYPOINT_RADIUS):
            self._waypoint += 1
            return self.velocity
        direction = (target - self.position) / distance
        self._look_at_walls()
        behavior = self._behavior
        behavior.position = self.position
        behavior.orientation = math.atan2(direction[1], direction[0])
        behavior.velocity = self.velocity
        behavior.optimal_speed = speed
        behavior.target = core.Target.Point(target)
        gaps = lengths(others[:, :2] - self.position) - others[:, 2] - self._radius
        near = gaps < _HORIZON
        for margin in _SOCIAL_MARGINS:
            # A margin that already held them would make them back away, so it shrinks with the gap.
            radii = others[near, 2] + np.clip((gaps[near] - _SAFETY_MARGIN) / 2, 0, margin)
            self._surroundings.neighbors = list(map(core.Neighbor, others[near, :2], radii, others[near, 3:]))
            behavior.compute_cmd(dt)
            wanted = np.array(behavior.desired_velocity, float)
            if wanted @ direction >= _MIN_PROGRESS * speed:
                break
        if distance <= _TAKEN_WAYPOINT_RADIUS and wanted @ direction < min(_STALLED_SPEED, speed / 2):
            self._waypoint += 1
        return wanted

    def _look_at_walls(self) -> None:
        """A building has thousands of segments, and navground would test each at every step."""
        if self._mapped_from is not None and math.dist(self._mapped_from, self.position) < _MAP_REFRESH_DISTANCE:
            return
        self._mapped_from = self.position
        reach = _HORIZON + _MAP_REFRESH_DISTANCE
        ends = self._segments[:, :4].reshape(-1, 2, 2)
        is_near = ((ends.min(axis=1) < self.position + reach) & (ends.max(axis=1) > self.position - reach)).all(axis=1)
        discs = self._discs[lengths(self._discs[:, :2] - self.position) - self._discs[:, DISC_RADIUS] < reach]
        self._surroundings.line_obstacles = [core.LineSegment(a, b) for a, b in ends[is_near] if (a != b).any()]
        self._surroundings.static_obstacles = list(map(core.Disc, discs[:, :2], discs[:, DISC_RADIUS]))
