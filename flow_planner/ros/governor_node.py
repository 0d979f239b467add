"""The `ride_governor` node: an IMU or wheel effort in; a speed limit and the weighted acceleration out."""

import math
import sys

import numpy as np
from nav2_msgs.msg import SpeedLimit
from rclpy.qos import QoSProfile
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.names import RIDE_GOVERNOR
from cornerwise_core.ros.io.cmd_vel_odom import OdomSubscriber
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.ros.safety.speed_limits import limit_message
from flow_planner.comfort.governor import Governor
from flow_planner.comfort.params import RideParams, WheelParams
from flow_planner.comfort.sensing import Accelerometer, ReactionObserver

_DEEP_QUEUE_QOS = QoSProfile(depth=200, reliability=qos.SENSOR.reliability)  # a lost reading distorts the spectrum
_ODOM_TIMEOUT = 1.0  # s


class GovernorNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__(RIDE_GOVERNOR, [RobotParams, RideParams, WheelParams])

    def build(self, settings: Settings) -> None:
        self._governor = Governor(settings)
        self._wheels = settings[WheelParams]
        self._accelerometer = Accelerometer()
        self._observer = ReactionObserver(self._wheels)
        self._limit = self.create_publisher(SpeedLimit, "ride/speed_limit", 10)
        self._vibration = self.create_publisher(Float64, "ride/vibration", 10)
        if settings[RideParams].source == "imu":
            self.create_subscription(Imu, "imu", self._on_imu, _DEEP_QUEUE_QOS)
            self._odom = OdomSubscriber(self)
        else:
            self.create_subscription(JointState, "joint_states", self._on_joints, _DEEP_QUEUE_QOS)
        self.on_abort.append(lambda _: self._publish_limit(math.inf))  # the controller would keep the last for ever

    def _on_imu(self, message: Imu) -> None:
        time = convert.seconds(message.header.stamp)
        accel = message.linear_acceleration
        reading = np.array([accel.x, accel.y, accel.z])
        if not np.isfinite(reading).all() or message.linear_acceleration_covariance[0] < 0:
            self.diagnostics.warn("a message on imu is ignored: it has no valid linear_acceleration")
        elif staleness := self._odom.stale_reason(time, _ODOM_TIMEOUT):
            self.diagnostics.warn(f"a message on imu is ignored: {staleness}")
        else:
            self._update(time, self._accelerometer.vertical(time, reading), self._odom.velocity.speed)

    def _on_joints(self, message: JointState) -> None:
        try:
            indices = [message.name.index(joint) for joint in self._wheels.joints]
            efforts, speeds = np.array([[values[i] for i in indices] for values in (message.effort, message.velocity)])
        except (ValueError, IndexError):
            efforts = speeds = np.array([math.nan])
        if not np.isfinite([efforts, speeds]).all():
            self.diagnostics.warn(
                f"a message on joint_states lacks the effort or velocity of {' or '.join(self._wheels.joints)}"
            )
            return
        time = convert.seconds(message.header.stamp)
        self._update(time, self._observer.vertical(time, efforts, speeds), float(speeds.mean()) * self._wheels.radius)

    def _update(self, time: float, vertical_accel: float, speed: float) -> None:
        if self.is_active and self._governor.feel(time, vertical_accel, speed):
            self._vibration.publish(Float64(data=self._governor.vibration))
            self._publish_limit(self._governor.limit)

    def _publish_limit(self, limit: float) -> None:
        self._limit.publish(limit_message(self.header(self.names.robot_base_frame), limit))


def main() -> int:
    return run_node(GovernorNode)


if __name__ == "__main__":
    sys.exit(main())
