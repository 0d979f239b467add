"""The `controller_server` node: Nav2's `follow_path` action."""

import math
import sys
from collections.abc import Mapping, Sequence
from functools import partial

from geometry_msgs import msg as geometry
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Odometry, Path

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Twist
from cornerwise_core.params import Group, Settings
from cornerwise_core.robot import RobotParams
from cornerwise_core.ros import convert, inputs, qos
from cornerwise_core.ros.actions import Goal, GoalServer
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.ros.process import run_node
from cornerwise_core.tracks import Tracks
from cornerwise_core.transforms import TransformError
from dwv_planner import params
from dwv_planner.controller import Controller, warm_up
from dwv_planner.node_display import Display
from dwv_planner.steering import Steering

# What each checker's id in a goal may be, besides empty, and the code for any other.
_IDS = {
    "goal_checker_id": (("goal_checker", "general_goal_checker"), Code.CONTROLLER_UNKNOWN),
    "progress_checker_id": (("progress_checker",), Code.CONTROLLER_UNKNOWN),
}


class ControllerNode(ManagedNode):
    def __init__(self, groups: Sequence[type[Group]] = ()) -> None:
        super().__init__("controller_server", [RobotParams, CostmapParams, *params.GROUPS, *groups])

    def other_controllers(self, settings: Settings) -> Mapping[str, Steering]:
        """The controller ids besides `FollowPath`, ready to run."""
        return {}

    def build(self, settings: Settings) -> None:
        warm_up(settings)
        wiring, self._params, self._robot = self.wiring, settings[params.ControllerParams], settings[RobotParams]
        self._controller, self._frames = Controller(settings), Frames(self, wiring)
        self._others = self.other_controllers(settings)
        self._goal: Goal | None = None
        self._velocity, self._velocity_time = Twist(), -math.inf
        kind = geometry.TwistStamped if wiring.enable_stamped_cmd_vel else geometry.Twist
        self._cmd_vel = self.create_publisher(kind, "cmd_vel", 1)
        self.create_subscription(Odometry, wiring.odom_topic, self._on_odometry, qos.SENSOR)
        for topic in self._params.speed_limit_topics:
            self.create_subscription(SpeedLimit, topic, partial(self._on_speed_limit, topic), 10)
        inputs.on_scans(self, self._frames, self._controller.surroundings.observe)
        inputs.on_tracks(self, self._frames, wiring.odom_frame, self._on_tracks)
        inputs.on_blind_spots(self, self._frames, wiring.odom_frame, self._on_blind_spots)
        self.create_service(ClearEntireCostmap, "local_costmap/clear_entirely_local_costmap", self._clear)
        self._server = GoalServer(self, FollowPath, "follow_path", self._on_goal, lambda _: self._stop())
        self.create_timer(1 / self._params.controller_frequency, self._control)
        Display(self, self._frames, self._controller)

    def halt(self, cause: str) -> None:
        self._stop()
        self._server.fail_all(NavigationError(Code.CONTROLLER_UNKNOWN, cause))

    def _on_odometry(self, message: Odometry) -> None:
        self._velocity = Twist(message.twist.twist.linear.x, message.twist.twist.angular.z)
        self._velocity_time = convert.seconds(message.header.stamp)

    def _on_speed_limit(self, topic: str, message: SpeedLimit) -> None:
        limit = message.speed_limit * (self._robot.max_speed / 100 if message.percentage else 1)
        if limit >= 0:
            self._controller.limit_speed(topic, limit or math.inf)  # to Nav2, 0 means no limit
        else:
            self.warn(f"a speed limit of {message.speed_limit} on {topic} is ignored; expected 0 or more")

    def _on_tracks(self, people: Tracks) -> None:
        self._controller.surroundings.people = people

    def _on_blind_spots(self, spots: BlindSpots) -> None:
        self._controller.surroundings.blind_spots = spots

    def _clear(
        self, _: ClearEntireCostmap.Request, response: ClearEntireCostmap.Response
    ) -> ClearEntireCostmap.Response:
        self._controller.surroundings.clear()
        return response

    def _on_goal(self, goal: Goal) -> None:
        if self._goal:
            self._goal.preempt()
        self._goal = goal
        ids = {"controller_id": (("FollowPath", *self._others), Code.INVALID_CONTROLLER), **_IDS}
        try:
            for field, (known, code) in ids.items():
                if (given := getattr(goal.request, field)) not in ("", *known):
                    raise NavigationError(code, f"{field} is '{given}'; expected {' or '.join(map(repr, known))}")
            path, steering = convert.to_path(goal.request.path), self._others.get(goal.request.controller_id)
            self._controller.follow(path, steering)
            if steering:
                steering.follow(path, self._arrival(goal.request.path))
        except TransformError as error:
            self._fail(goal, NavigationError(Code.INVALID_PATH, f"the path's last pose is not valid: {error}"))
        except NavigationError as error:
            self._fail(goal, error)

    def _arrival(self, path: Path) -> float | None:
        """Planners that do not time their paths give each pose the path's own stamp, or none."""
        made, last = (convert.seconds(each.header.stamp) for each in (path, path.poses[-1]))
        return last if made > 0 and last > max(made, self.now()) else None

    def _control(self) -> None:
        if (goal := self._goal) is None:
            return
        now = self.now()
        try:
            pose = self._frames.robot_in_odom(now)
            path_frame = self._frames.between(self.wiring.odom_frame, goal.request.path.header.frame_id, now).pose
            if abs(now - self._velocity_time) > self._params.costmap_update_timeout:
                raise NavigationError(Code.CONTROLLER_TIMED_OUT, f"no recent odometry on {self.wiring.odom_topic}")
            command = self._controller.step(now, pose, self._velocity, path_frame)
        except TransformError as error:
            self._fail(goal, NavigationError(Code.CONTROLLER_TF_ERROR, str(error)))
        except NavigationError as error:
            self._fail(goal, error)
        else:
            if self._controller.is_following:
                self._drive(command)
                goal.report(
                    FollowPath.Feedback(distance_to_goal=self._controller.distance_to_goal, speed=command.speed)
                )
            else:
                self._stop()
                goal.succeed()

    def _fail(self, goal: Goal, error: NavigationError) -> None:
        self._stop()
        goal.fail(error)

    def _stop(self) -> None:
        self._drive(Twist())
        self._controller.stop()
        self._goal = None

    def _drive(self, command: Twist) -> None:
        message = geometry.Twist()
        message.linear.x, message.angular.z = command
        if self.wiring.enable_stamped_cmd_vel:
            message = geometry.TwistStamped(header=self.header(self.wiring.robot_base_frame), twist=message)
        self._cmd_vel.publish(message)


def main() -> int:
    return run_node(ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
