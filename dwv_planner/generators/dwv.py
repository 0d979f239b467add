"""DWV: the dynamic window's arcs, bent at every step by the virtual manipulators (Kobayashi, section 4.4)."""

import dataclasses
import math

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.sweep import ObstacleField, nearest_obstacle
from cornerwise_core.geometry import Floats, Pose, Twist, approach
from cornerwise_core.kernels import inlined, kernel
from dwv_planner.generators.arms import Arm, turn_from
from dwv_planner.generators.base import Generator, blank_states, record, turned
from dwv_planner.generators.dwa import dynamic_window
from dwv_planner.params import ArmParams, LocalPlannerParams
from dwv_planner.planning_context import KinematicLimits, PlanningContext
from dwv_planner.prediction.people import DISC_RADIUS, DISC_X, DISC_Y, Prediction
from dwv_planner.state_columns import TURN_RATE, YAW, X, Y

_LEAD_FRACTION = 0.25  # of an arm's reach; static obstacles are looked for from this far ahead
_MIN_OBSTACLE_DISTANCE = 1e-3  # m


class Dwv(Generator):
    def __init__(self, settings: Settings) -> None:
        self._params = settings[LocalPlannerParams]
        self._arm = Arm(**dataclasses.asdict(settings[ArmParams]))

    def generate(self, context: PlanningContext) -> Floats:
        window = dynamic_window(context, self._params)
        dt = self._params.time_step
        return _bent_arcs(
            context.pose, context.velocity, context.limits, window, dt, self._arm, context.obstacles, context.prediction
        )


@kernel
def _bent_arcs(
    pose: Pose,
    velocity: Twist,
    limits: KinematicLimits,
    window: Floats,
    dt: float,
    arm: Arm,
    obstacles: ObstacleField,
    people: Prediction,
) -> Floats:
    steps = len(people.counts) - 1
    states = blank_states(len(window), steps)
    for i in range(len(window)):
        record(states, i, 0, pose.x, pose.y, pose.yaw, velocity.speed, velocity.turn_rate)
    cos = np.full(len(window), math.cos(pose.yaw))
    sin = np.full(len(window), math.sin(pose.yaw))
    for step in range(1, steps + 1):
        for i in range(len(window)):
            x = states[i, step - 1, X]
            y = states[i, step - 1, Y]
            yaw = states[i, step - 1, YAW]
            last_turn_rate = states[i, step - 1, TURN_RATE]
            speed = window[i, 0]
            wanted = window[i, 1] if step == 1 else last_turn_rate
            for side in (1.0, -1.0):
                ahead, aside = _nearest_to_arm(arm, side, x, y, cos[i], sin[i], obstacles, people, step)
                wanted += side * turn_from(arm, ahead, aside)  # eq. 4.33
            wanted = min(max(wanted, -limits.max_turn_rate), limits.max_turn_rate)
            turn_rate = approach(last_turn_rate, wanted, limits.max_turn_accel * dt)  # eq. 4.38
            c, s = turned(cos[i], sin[i], turn_rate * dt / 2)
            cos[i], sin[i] = turned(c, s, turn_rate * dt / 2)
            record(states, i, step, x + speed * dt * c, y + speed * dt * s, yaw + turn_rate * dt, speed, turn_rate)
    return states


@inlined
def _nearest_to_arm(
    arm: Arm,
    side: float,
    x: float,
    y: float,
    c: float,
    s: float,
    obstacles: ObstacleField,
    people: Prediction,
    step: int,
) -> tuple[float, float]:
    """The nearest surface in this arm's front quarter, mirrored to the left; behind the robot if there is none."""
    root_x, root_y = x - s * side * arm.root_offset, y + c * side * arm.root_offset
    nearest = arm.reach
    found = (-1.0, 0.0)
    for person in range(-1, people.counts[step]):
        if person < 0:  # static obstacles; look from ahead, so that one just passed does not hide the next
            lead = arm.reach * _LEAD_FRACTION
            dx, dy = nearest_obstacle(obstacles, root_x + c * lead, root_y + s * lead)
            dx = dx + c * lead
            dy = dy + s * lead
            radius = 0.0
        else:
            dx, dy = people.discs[step, person, DISC_X] - root_x, people.discs[step, person, DISC_Y] - root_y
            radius = people.discs[step, person, DISC_RADIUS]
        squared = dx * dx + dy * dy
        if squared >= (nearest + radius) ** 2:
            continue
        ahead = c * dx + s * dy
        aside = side * (c * dy - s * dx)
        distance = math.sqrt(squared)
        # What is exactly ahead goes to the left arm alone, or the two would cancel.
        if ahead > 0 and aside + arm.root_offset > -side * 1e-9:
            nearest = max(distance - radius, _MIN_OBSTACLE_DISTANCE)
            found = ahead * nearest / distance, arm.root_offset + aside * nearest / distance
    return found
