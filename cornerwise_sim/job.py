"""How far the robot has got with a scenario's stops, checkpoints and goal."""

import math

from cornerwise_core.geometry import Pose, Twist
from cornerwise_sim.scenarios.scenario import Goal, Route, Scenario

_ROUTE_REST_TIME = 1.0  # s at rest that end a route
_MIN_REST_TIME = 0.2  # s; a robot that only changes direction has not stopped
_REST_SPEED = 0.01  # m/s
_REST_TURN_RATE = 0.02  # rad/s


class Job:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._checkpoints = scenario.goal.checkpoints.tolist()
        self._settled_since = 0.0
        self.stops_made = 0

    def is_done(self, time: float, pose: Pose, velocity: Twist) -> bool:
        """Call it at every tick."""
        scenario = self._scenario
        goal = scenario.goal
        if isinstance(scenario.task, Route):
            return self._has_stood(goal, _ROUTE_REST_TIME, time, pose, velocity == Twist())
        while self._checkpoints and math.dist(pose[:2], self._checkpoints[0]) <= goal.tolerance:
            self._checkpoints.pop(0)
        is_at_rest = abs(velocity.speed) <= _REST_SPEED and abs(velocity.turn_rate) <= _REST_TURN_RATE
        if self.stops_made < len(scenario.stops):
            stop = scenario.stops[self.stops_made]
            if self._has_stood(stop, max(stop.wait, _MIN_REST_TIME), time, pose, is_at_rest):
                self.stops_made += 1
                self._settled_since = time
            return False
        if goal.heading is None:
            return not self._checkpoints and goal.is_met_by(pose)
        return self._has_stood(goal, _MIN_REST_TIME, time, pose, is_at_rest) and not self._checkpoints

    def _has_stood(self, goal: Goal, duration: float, time: float, pose: Pose, is_at_rest: bool) -> bool:
        if not (is_at_rest and goal.is_met_by(pose)):
            self._settled_since = time
        return time - self._settled_since >= duration
