"""Takes the robot through a path's stages, and steers wherever the local planner should not."""

import math

import numpy as np

from cornerwise_core.config.manoeuvring import GoalCheckerParams, ManoeuvreParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.geometry import Floats, Pose, Twist, wrap
from cornerwise_core.spatial.outline import gaps_to_points
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear
from dwv_planner.free_space import FreeSpaceMemory, Space
from dwv_planner.manoeuvring.docking import Docking
from dwv_planner.manoeuvring.stages import Stage, first_stage, stages_of
from dwv_planner.manoeuvring.tracking import StageTracker
from dwv_planner.params import ControllerParams
from dwv_planner.path_handler import PathProgress
from dwv_planner.planning_context import PlanningContext
from dwv_planner.rotate_to_goal import turn_by

_END_DISTANCE = 0.004  # m from a cusp at which it counts as reached
_END_ANGLE = 0.015  # rad; the same for a turn on the spot
_HANDOVER_DISTANCE = 0.05  # m from the end of a stage after which the robot drives on
_STOPPED_SPEED = 0.04  # m/s
_MAX_OFFSET = 0.35  # m from a forward stage, beyond which the local planner brings the robot back
_MAX_HEADING_ERROR = 0.9  # rad; the same
_PROGRESS_ANGLE = 0.5  # rad; a turn on the spot by this much counts as progress
_PINNED_GAP = 0.015  # m beyond the margin, within which a robot at rest has too little room to turn away
_PINNED_MARGIN_FRACTION = 0.5  # of the margin, which such a robot keeps until it has room
_PERSON_GAP = 0.15  # m kept from people
_PREDICTION_TIMES = np.array([0.0, 0.5, 1.0])  # s


class ManoeuvreFollower:
    """Each cycle, call `advance`. Then, if `is_steering`, take the command from `compute_velocity`.

    Attributes:
        is_steering: Whether the robot is in a manoeuvre, or is docking.
        speed_limit: The speed (m/s) from which the robot can slow down for the next manoeuvre.
        has_turned: Whether a large turn on the spot has just ended. That is progress, though the robot has not moved.
        refusal: Why the last command was None.
    """

    def __init__(self, settings: Settings, free_space: FreeSpaceMemory) -> None:
        self._robot = settings[RobotParams]
        self._params = settings[ManoeuvreParams]
        self._has_map = settings[CostmapParams].use_map
        self._period = 1 / settings[ControllerParams].controller_frequency
        self._free_space = free_space
        self._docking = Docking(settings[GoalCheckerParams].xy_goal_tolerance)
        self.stop()

    def stop(self) -> None:
        self._stages: list[Stage] = []
        self._index = 0
        self._is_placed = False
        self._tracker: StageTracker | None = None
        self._to_turn = 0.0
        self._is_pinned = False
        self._has_plugin = False
        self._docking.is_active = False
        self.is_steering = False
        self.speed_limit = math.inf
        self.has_turned = False
        self.refusal = ""

    def follow(self, path: Path, *, has_plugin: bool) -> None:
        """Both sides of a cusp look alike to a planner. So on the rest of the same path, the robot keeps its stage."""
        stages = stages_of(path, can_reverse=self._robot.min_speed < 0, has_plugin=has_plugin)
        begun = self._stages[: self._index + 1] if stages and self._is_placed else []
        same = [index for index, stage in enumerate(begun) if stage.ends_like(stages[0])]
        self._is_placed = bool(same) and len(self._stages) - same[0] == len(stages)
        self._stages = stages
        self._has_plugin = has_plugin
        self._enter(self._index - same[0] if self._is_placed else 0)

    def advance(self, progress: PathProgress, pose: Pose, velocity: Twist) -> None:
        """Move `progress` on too. `pose` is in the path's frame."""
        if self._stages and not self._is_placed:
            self._is_placed = True
            self._enter(first_stage(self._stages, pose))
        self.has_turned = False
        self.is_steering = False
        self.speed_limit = math.inf
        while self._index < len(self._stages) and self._is_past(progress, pose, velocity):
            self._enter(self._index + 1)
        if not self._stages:
            progress.advance(pose.xy)
        elif self._index == len(self._stages):
            progress.confine(progress.path.length, progress.path.length)
        if self.is_steering or self._has_plugin or self._index < len(self._stages) - 1:
            self._docking.is_active = False
        else:
            self._docking.update(pose.distance_to(progress.path.end), progress.remaining)
            self.is_steering = self._docking.is_active

    def compute_velocity(self, context: PlanningContext, path_frame: Pose, goal: Pose) -> Twist | None:
        """The next command, or None if the way is blocked."""
        self.refusal = "the manoeuvre would hit something"
        here = np.array([context.pose])
        if self._docking.is_active:
            command = self._docking.command(context, goal, self._reverse_speed(context, here))
            return self._unless_people(context, command, np.array([context.pose, goal]))
        margin = self._margin(context)
        pose = path_frame.inverse().compose(context.pose)
        if self._tracker is None:
            angle = self._angle_to_turn(pose)
            is_moving = abs(context.velocity.speed) > _STOPPED_SPEED
            command = Twist() if is_moving else turn_by(context, angle, margin)
            return self._unless_people(context, command, here + np.outer(np.linspace(0, angle, 8), [0, 0, 1]))
        self._tracker.advance(pose)
        steering = self._tracker.steer(context, path_frame, margin, stops=self._must_stop())
        if steering is None:
            return None
        speed, curvature = steering
        sign = -1 if self._stages[self._index].gear is Gear.REVERSE else 1
        top = context.limits.max_speed if sign > 0 else self._reverse_speed(context, self._tracker.ahead)
        if not top and context.limits.max_speed:
            return None
        wanted = Twist(sign * min(speed, top, self._params.max_speed))
        # The turn rate must suit the speed that the base can reach in this cycle.
        reached = max(sign * self._robot.towards(context.velocity, wanted, self._period).speed, 0.0)
        return self._unless_people(context, Twist(wanted.speed, curvature * reached), self._tracker.ahead)

    def _enter(self, index: int) -> None:
        self._index = index
        self._tracker = None
        if index < len(self._stages):
            stage = self._stages[index]
            self._tracker = StageTracker(stage) if stage.gear else None
            self._to_turn = float(stage.poses[-1, 2] - stage.poses[0, 2])

    def _is_past(self, progress: PathProgress, pose: Pose, velocity: Twist) -> bool:
        """Whether the present stage is over. If it is not, this says who steers."""
        stage = self._stages[self._index]
        start, end = stage.distances[[0, -1]].tolist()
        is_last = self._index == len(self._stages) - 1
        drives_on = not is_last and not self._must_stop()
        progress.confine(start, float(self._stages[self._index + 1].distances[-1]) if drives_on else end)
        progress.advance(pose.xy)
        if stage.gear is None:
            to_go = progress.remaining - (progress.path.length - end)
            if not is_last:
                self.speed_limit = math.hypot(self._params.max_speed, self._robot.speed_to_stop_in(to_go / 2))
            return not is_last and to_go < _HANDOVER_DISTANCE
        if self._tracker is None:
            is_over = abs(self._angle_to_turn(pose)) < _END_ANGLE
            self.has_turned |= is_over and abs(stage.poses[-1, 2] - stage.poses[0, 2]) > _PROGRESS_ANGLE
            self.is_steering = not is_over
            return is_over
        offset, heading_error = self._tracker.advance(pose)
        has_stopped = self._tracker.remaining < _END_DISTANCE and abs(velocity.speed) < _STOPPED_SPEED
        if has_stopped or (drives_on and self._tracker.remaining < _HANDOVER_DISTANCE):
            return True
        is_lost = offset > _MAX_OFFSET or heading_error > _MAX_HEADING_ERROR
        self.is_steering = not (is_lost and stage.gear is Gear.FORWARD)
        return False

    def _must_stop(self) -> bool:
        gears = [stage.gear for stage in self._stages[self._index : self._index + 2]]
        return len(gears) < 2 or Gear.REVERSE in gears or Gear.TURN in gears

    def _angle_to_turn(self, pose: Pose) -> float:
        """It may be the long way round."""
        self._to_turn += wrap(float(self._stages[self._index].poses[-1, 2]) - pose.yaw - self._to_turn)
        return self._to_turn

    def _margin(self, context: PlanningContext) -> float:
        """A robot beside a wall cannot turn away without its tail coming closer first."""
        margin = self._robot.margin
        gap = gaps_to_points(self._robot.shape, np.array([context.pose]), context.obstacles.points)[0]
        if abs(context.velocity.speed) < 1e-3 and gap < margin + _PINNED_GAP:
            self._is_pinned = True
        elif gap > margin + 2 * _PINNED_GAP:
            self._is_pinned = False
        return margin * _PINNED_MARGIN_FRACTION if self._is_pinned else margin

    def _reverse_speed(self, context: PlanningContext, poses: Floats) -> float:
        """The top speed (m/s) for backing through `poses`. With a map, the planner has found the way free on it."""
        known = self._free_space.least_known(poses)
        if gaps_to_points(self._robot.shape, poses, self._free_space.cleared).min() < 0:
            self.refusal = "it would reverse into something that was seen before the costmap was cleared"
            return 0.0
        if known >= Space.SOLID:
            return -context.limits.min_speed
        if not self._params.crawl_speed:
            self.refusal = "it would reverse into space that it cannot see, and manoeuvre.crawl_speed is 0"
        elif known is Space.UNSEEN and not self._has_map:
            self.refusal = "it would reverse into space that it has never seen, and it has no map"
            return 0.0
        return min(self._params.crawl_speed, -context.limits.min_speed)

    def _unless_people(self, context: PlanningContext, command: Twist | None, poses: Floats) -> Twist | None:
        """It cannot dodge, so it waits for anyone who is walking into its way. It may still move away from them."""
        people = context.people.walking_at(context.people.time)
        if command is None or not len(people):
            return command
        places = people.predict(_PREDICTION_TIMES).reshape(-1, 2)
        gaps = gaps_to_points(self._robot.shape, poses, places) - people.radii.max()
        return Twist() if gaps.min() < min(_PERSON_GAP, gaps[0] - 1e-3) else command


def warm_up(settings: Settings, context: PlanningContext) -> None:
    """Load or compile the follower's kernels."""
    follower = ManoeuvreFollower(settings, FreeSpaceMemory(context.robot.shape))
    path = Path.manoeuvre(np.array([[0.0, 0, 0], [1, 0, 0]]))
    follower.follow(path, has_plugin=False)
    follower.advance(PathProgress(path), Pose(), Twist())
    follower.compute_velocity(context, Pose(), path.end)
