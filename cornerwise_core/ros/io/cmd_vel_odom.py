"""The robot's base, as a node sees it: `cmd_vel` out, and odometry in."""

import math

from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry

from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Twist
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.messages.convert import seconds, to_transform
from cornerwise_core.ros.node.lifecycle import POLL_PERIOD, ManagedNode
from cornerwise_core.safety.timing import EPSILON
from cornerwise_core.safety.velocity import VelocityEstimator
from cornerwise_core.spatial.transforms import TransformError, describe_age

_TYPE_CHECK_PERIOD = 2.0  # s


def command_type(names: FrameAndTopicParams) -> type:
    return geometry.TwistStamped if names.enable_stamped_cmd_vel else geometry.Twist


def read_command(message: geometry.Twist | geometry.TwistStamped) -> Twist:
    twist = getattr(message, "twist", message)
    return Twist(twist.linear.x, twist.angular.z)


class CmdVelPublisher:
    def __init__(self, node: ManagedNode) -> None:
        self._node = node
        self._last = Twist()
        self._publisher = node.create_publisher(command_type(node.names), "cmd_vel", 1)
        node.add_periodic_task(POLL_PERIOD, self._stop_with_the_clock)
        node.add_periodic_task(_TYPE_CHECK_PERIOD, self._check_type)

    def publish(self, command: Twist) -> None:
        if not all(map(math.isfinite, command)):
            raise ArithmeticError(f"the command {command} is not finite")
        if self._node.is_stalled:
            command = Twist()
        message = geometry.Twist()
        names = self._node.names
        self._last = command
        message.linear.x, message.angular.z = map(float, command)
        if names.enable_stamped_cmd_vel:
            message = geometry.TwistStamped(header=self._node.header(names.robot_base_frame), twist=message)
        self._publisher.publish(message)

    def stop(self) -> None:
        self.publish(Twist())

    def _stop_with_the_clock(self) -> None:
        """No more commands will come, and a simulated base may keep the last one for ever."""
        if self._last != Twist() and self._node.time.stop_reason:
            self.stop()

    def _check_type(self) -> None:
        topic = self._publisher.topic_name
        ours = self._publisher.msg_type.__name__
        for reader in self._node.get_subscriptions_info_by_topic(topic):
            if (theirs := reader.topic_type.rpartition("/")[2]) != ours:
                self._node.diagnostics.warn(
                    f"{reader.node_name} wants {theirs} on {topic}, but this node sends {ours}; "
                    f"set enable_stamped_cmd_vel to {str(theirs == 'TwistStamped').lower()}"
                )


class OdomSubscriber:
    def __init__(self, node: ManagedNode) -> None:
        self._topic = node.names.odom_topic
        self.velocity = Twist()
        self._time = math.nan
        self._estimator = VelocityEstimator()
        subscribe(node, Odometry, self._topic, qos.NEWEST, self._on_odometry)

    @property
    def lag(self) -> float:
        """See `VelocityEstimator`."""
        return self._estimator.lag

    def stale_reason(self, time: float, tolerance: float) -> str:
        """Why `velocity` does not hold for `time`; empty if it does."""
        if math.isnan(self._time):
            return f"no odometry has come on {self._topic}"
        age = time - self._time
        return f"the odometry on {self._topic} is {describe_age(age)}" if abs(age) > tolerance + EPSILON else ""

    def _on_odometry(self, message: Odometry) -> None:
        if not all(map(math.isfinite, velocity := read_command(message.twist))):
            raise InputError("its velocity is not finite")
        self._time = seconds(message.header.stamp)
        place = message.pose.pose
        try:
            pose = to_transform(place.position, place.orientation).pose
        except TransformError:
            self.velocity = velocity  # the robot's pose comes from tf, so this one need not be valid
        else:
            self.velocity = self._estimator.update(self._time, pose, velocity)
