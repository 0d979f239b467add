"""Tracks one stage of a manoeuvre, forwards or in reverse, and checks the swept outline."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.path import Path
from dwv_planner.manoeuvring.speeds import speed_beside, speed_to_arrive
from dwv_planner.manoeuvring.stages import Stage
from dwv_planner.planning_context import PlanningContext

_SPACING = 0.025  # m between the poses of a rollout
_LOOKAHEAD = 0.7  # m that a rollout reaches beyond the stopping distance
_SEARCH_DISTANCE = 0.5  # m along the stage that the robot can advance in one cycle
_CURVATURE_WINDOW = 5  # poses over which the path's curvature is averaged
_MAX_CURVATURE = 5.0  # 1/m
# Each candidate's offset from the path (m), and the distance (m) in which it settles there.
_CANDIDATES = np.array([(side, settle) for side in (0, 0.02, -0.02, 0.05, -0.05, 0.1, -0.1) for settle in (0.2, 0.6)])
_WANTED_GAP = 0.08  # m; the robot leaves the path to keep this much
_GAP_WEIGHT = 5.0  # of the mean shortfall from that gap, relative to the offset
_BLOCKED_WEIGHT = 10.0  # of each metre of a rollout that cannot be driven
_SETTLING_WEIGHT = 0.03  # of the settling distance
_SWITCH_COST = 0.005  # m; keeps noise from changing the candidate
_TURN_FRACTION = 0.6  # of the limits on turning; feedback gets the rest
_MIN_SPEED_CAP = 0.04  # m/s
_MIN_FREE_DISTANCE = 0.03  # m; with less ahead, the robot is blocked


class StageTracker:
    """Rear-wheel feedback, rolled out at several offsets. An offset makes up for errors in the map or localisation."""

    def __init__(self, stage: Stage) -> None:
        assert stage.gear
        self._sign = int(stage.gear)
        self._line = Path(np.ascontiguousarray(stage.poses[:, :2]))
        count = math.ceil(self._line.length / _SPACING) + 1
        self._along = np.linspace(0, self._line.length, count)
        self._yaws = np.interp(self._along, self._line.distances, stage.poses[:, 2])
        self._curvatures = uniform_filter1d(np.gradient(self._yaws, self._along), _CURVATURE_WINDOW, mode="nearest")
        self._travelled: float | None = None
        self._choice = 0
        self.ahead: Floats = np.empty((0, 3))  # the poses that the robot is about to drive through

    @property
    def remaining(self) -> float:
        return self._line.length - (self._travelled or 0.0)

    def advance(self, pose: Pose) -> tuple[float, float]:
        """Move on to beside `pose`, which is in the path's frame. Returns its distance and angle from the path."""
        if self._travelled is None:
            self._travelled = self._line.locate(pose.xy)
        self._travelled = self._line.locate(pose.xy, self._travelled, self._travelled + _SEARCH_DISTANCE)
        yaw = float(np.interp(self._travelled, self._along, self._yaws))
        return math.dist(self._line.at(np.array([self._travelled]))[0], pose.xy), abs(wrap(pose.yaw - yaw))

    def steer(self, context: PlanningContext, frame: Pose, margin: float, *, stops: bool) -> tuple[float, float] | None:
        """The highest safe speed (m/s, not signed) and the curvature (1/m), or None if the way is blocked.

        With `stops`, the robot comes to rest at the end of the stage.
        """
        reach = min(_LOOKAHEAD + context.robot.stopping_distance(context.velocity.speed), max(self.remaining, 1e-4))
        along = np.linspace(0, reach, math.ceil(reach / _SPACING) + 1)
        places = along + (self._travelled or 0.0)
        yaws = np.interp(places, self._along, self._yaws) + frame.yaw
        curvatures = np.interp(places, self._along, self._curvatures)
        reference = np.column_stack([frame.apply(self._line.at(places)), yaws, curvatures])
        states = _roll_out(Pose(*map(float, context.pose)), reference, float(along[1]), self._sign, _CANDIDATES)
        gaps = swept_gaps(context.obstacles, context.robot.shape, np.asfortranarray(states), margin)
        free = along[(gaps >= least_allowed(gaps[0, 0], margin)).sum(axis=1) - 1]
        costs = _BLOCKED_WEIGHT * (reach - free) + _GAP_WEIGHT * np.maximum(_WANTED_GAP - gaps, 0).mean(axis=1)
        costs += np.abs(_CANDIDATES[:, 0]) + _SETTLING_WEIGHT * _CANDIDATES[:, 1]
        costs[self._choice] -= _SWITCH_COST
        best = self._choice = int(costs.argmin())
        self.ahead = states[best, :, :3]
        speed = _speed_for(context, along, states[best, :, 3], gaps[best])
        if free[best] < reach:
            if free[best] < _MIN_FREE_DISTANCE:
                return None
            speed = min(speed, speed_to_arrive(context, free[best]))
        if stops:
            speed = min(speed, speed_to_arrive(context, self.remaining))
        return speed, float(states[best, 0, 3])


def _speed_for(context: PlanningContext, along: Floats, curvatures: Floats, gaps: Floats) -> float:
    """The highest speed from which the robot can slow down gently for each bend and each narrow place ahead."""
    limits = context.limits
    changes = np.abs(np.gradient(curvatures, max(along[1], _SPACING))) + 1e-9
    turning = np.minimum(
        _TURN_FRACTION * limits.max_turn_rate / (np.abs(curvatures) + 1e-9),
        np.sqrt(_TURN_FRACTION * limits.max_turn_accel / changes),
    )
    caps = np.maximum(np.minimum(turning, speed_beside(gaps)), _MIN_SPEED_CAP)
    return float(np.sqrt(caps**2 + context.robot.braking * along).min())


@kernel
def _roll_out(pose: Pose, reference: Floats, spacing: float, sign: int, candidates: Floats) -> Floats:
    """[candidate, step, x y yaw curvature]. `reference` has the same columns."""
    states = np.empty((len(candidates), len(reference), 4))
    for i in range(len(candidates)):
        x, y, yaw = pose
        settle = candidates[i, 1]
        for step in range(len(reference)):
            dx = x - reference[step, 0]
            dy = y - reference[step, 1]
            heading = reference[step, 2]
            aside = sign * (dy * math.cos(heading) - dx * math.sin(heading)) - candidates[i, 0]
            # Critically damped, and at a bounded angle from far away.
            wanted = -math.atan(aside / (2 * settle))
            curvature = reference[step, 3] + 2 * (wanted - wrap(yaw - heading)) / settle
            curvature = min(max(curvature, -_MAX_CURVATURE), _MAX_CURVATURE)
            states[i, step, 0] = x
            states[i, step, 1] = y
            states[i, step, 2] = yaw
            states[i, step, 3] = curvature
            x += sign * spacing * math.cos(yaw + curvature * spacing / 2)
            y += sign * spacing * math.sin(yaw + curvature * spacing / 2)
            yaw += curvature * spacing
    return states
