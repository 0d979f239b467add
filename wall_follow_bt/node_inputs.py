"""What `wall_follow_server` listens to: odometry, speed limits, and scans or sonars."""

import math
from functools import partial

from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Range

from cornerwise_core.echo import Echo
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.ros import convert, inputs, qos
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.scan import Layer
from cornerwise_core.transforms import TransformError
from wall_follow_bt.errand import BLIND_FOR
from wall_follow_bt.pilot import Pilot

_SONARS = QoSProfile(depth=64, reliability=ReliabilityPolicy.BEST_EFFORT)  # a whole ring may arrive at once


class Inputs:
    def __init__(self, node: ManagedNode, pilot: Pilot) -> None:
        self._node, self._pilot, self._frames = node, pilot, Frames(node, node.wiring)
        self._velocity, self._velocity_time, self._fresh_at = Twist(), -math.inf, -math.inf
        self._limits: dict[str, float] = {}
        node.create_subscription(Odometry, node.wiring.odom_topic, self._on_odometry, qos.SENSOR)
        for topic in pilot.params.speed_limit_topics:
            node.create_subscription(SpeedLimit, topic, partial(self._on_speed_limit, topic), 10)
        if pilot.params.sensor == "laser":
            inputs.on_scans(node, self._frames, pilot.observe, only=Layer.LASER)
        else:
            for topic in pilot.params.sonar_topics:
                node.create_subscription(Range, topic, partial(self._on_range, topic), _SONARS)

    def motion(self, now: float, since: float) -> tuple[Pose, Twist] | None:
        """The robot's pose by odometry, and its velocity. None if either is stale; NavigationError if that lasts."""
        try:
            motion = self._read_motion(now)
        except NavigationError:
            if 0 <= now - max(self._fresh_at, since) < BLIND_FOR:
                return None
            raise
        self._fresh_at = now
        return motion

    def _read_motion(self, now: float) -> tuple[Pose, Twist]:
        try:
            pose = self._frames.robot_in_odom(now)
        except TransformError as error:
            raise NavigationError(Code.BEHAVIOUR_TF_ERROR, str(error)) from None
        if abs(now - self._velocity_time) > self._pilot.params.sensor_timeout:
            raise NavigationError(Code.BEHAVIOUR_UNKNOWN, f"no recent odometry on {self._node.wiring.odom_topic}")
        return pose, self._velocity

    def _on_odometry(self, message: Odometry) -> None:
        velocity = Twist(message.twist.twist.linear.x, message.twist.twist.angular.z)
        if all(map(math.isfinite, velocity)):
            self._velocity, self._velocity_time = velocity, convert.seconds(message.header.stamp)

    def _on_speed_limit(self, topic: str, message: SpeedLimit) -> None:
        if not message.speed_limit >= 0:
            self._node.warn(f"a speed limit of {message.speed_limit} on {topic} is ignored; expected 0 or more")
            return
        unit = self._pilot.robot.max_speed / 100 if message.percentage else 1
        self._limits[topic] = message.speed_limit * unit or math.inf  # to Nav2, 0 means no limit
        self._pilot.speed_limit = min(self._limits.values())

    def _on_range(self, topic: str, message: Range) -> None:
        node, time, frame = self._node, convert.seconds(message.header.stamp), message.header.frame_id.lstrip("/")
        if not node.is_active:
            return
        if not (0 < message.field_of_view < math.pi and 0 <= message.min_range < message.max_range):
            node.warn(f"a range on {topic} is ignored: it needs a field_of_view, and a max_range above its min_range")
            return
        try:
            robot = self._frames.robot_in_odom(time)
            mount = self._frames.between(node.wiring.robot_base_frame, frame, time).pose
        except TransformError as error:
            node.warn(f"a range on {topic} cannot be placed: {error}")
            return
        limits = message.min_range, message.max_range
        self._pilot.observe(Echo.from_driver(time, robot, mount, message.field_of_view, message.range, limits, frame))
