"""A pose fix, as a localiser such as AMCL takes it."""

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped

from cornerwise_core.ros.messages import convert
from cornerwise_core.ros.node.lifecycle import ManagedNode
from wall_follow_bt.control.pose_estimate import PoseFix

_PLANAR = [0, 1, 5]  # x, y and yaw, among x, y, z, roll, pitch and yaw


class PoseFixPublisher:
    def __init__(self, node: ManagedNode) -> None:
        self._node = node
        # Not latched: a localiser that starts later must not be sent back to an old pose.
        self._publisher = node.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)

    def publish(self, fix: PoseFix) -> None:
        message = PoseWithCovarianceStamped(header=self._node.header(self._node.names.global_frame, fix.time))
        convert.fill(message.pose.pose.position, message.pose.pose.orientation, fix.pose)
        covariance = np.zeros((6, 6))
        covariance[np.ix_(_PLANAR, _PLANAR)] = fix.covariance
        message.pose.covariance = covariance.ravel()
        self._publisher.publish(message)
