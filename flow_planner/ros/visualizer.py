"""What `planner_server` publishes of each plan, in standard messages."""

import contextlib
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Transform, Twist
from nav_msgs.msg import Path
from rclpy.exceptions import InvalidHandle
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages import convert, markers
from cornerwise_core.ros.node.lifecycle import ManagedNode
from flow_planner.plan import Plan
from flow_planner.trajectory.spline import TimeSpline

_MAX_SAMPLE_PERIOD = 0.1  # s between points
_MAX_STREAMLINE_POINTS = 60  # drawn on each streamline
_STREAMLINE_WIDTH = 0.015  # m
_STREAMLINE_COLOUR = (0.2, 0.7, 0.7, 0.6)  # red, green, blue, alpha
_STREAMLINE_LIFETIME = 3  # s, to outlast the wait for the next plan


class PlanVisualizer:
    def __init__(self, node: ManagedNode) -> None:
        self._node = node
        self._path = node.create_publisher(Path, "plan", 1)
        self._timed_path = node.create_publisher(Path, "timed_plan", 1)
        self._trajectory = node.create_publisher(MultiDOFJointTrajectory, "trajectory", 1)
        self._flow = node.create_publisher(MarkerArray, "flow", 1)

    def show(self, path: Path, plan: Plan) -> None:
        """Each message is made only if something listens."""
        header = path.header
        joint = self._node.names.robot_base_frame
        makers: tuple[tuple[Any, Callable[[], Any]], ...] = (
            (self._path, lambda: path),
            (self._trajectory, lambda: _trajectory_message(header, joint, plan.spline)),
            (self._timed_path, lambda: _timed_path_message(header, plan.spline)),
            (self._flow, lambda: _flow_message(header, plan)),
        )
        for publisher, make in makers:
            with contextlib.suppress(InvalidHandle, NavigationError):  # cleaned up meanwhile; too long to time
                if publisher.get_subscription_count():
                    publisher.publish(make())


def _flow_message(header: Header, plan: Plan) -> MarkerArray:
    thinned = (line[:: len(line) // _MAX_STREAMLINE_POINTS + 1] for line in plan.streamlines)
    lines = markers.lines(header, "streamlines", thinned, _STREAMLINE_WIDTH, _STREAMLINE_COLOUR)
    lines.lifetime.sec = _STREAMLINE_LIFETIME
    return MarkerArray(markers=[lines])


def _trajectory_message(header: Header, joint: str, spline: TimeSpline) -> MultiDOFJointTrajectory:
    """Velocities and accelerations are in the robot's own frame, as on `cmd_vel`."""
    message = MultiDOFJointTrajectory(header=header, joint_names=[joint])
    trace = spline.trace(_MAX_SAMPLE_PERIOD)
    for row, accels in zip(trace.rows.tolist(), spline.felt(trace.times).tolist(), strict=True):
        time, x, y, yaw, speed, turn_rate = row
        transform = Transform()
        velocity = Twist()
        accel = Twist()
        convert.fill(transform.translation, transform.rotation, Pose(x, y, yaw))
        velocity.linear.x = speed
        velocity.angular.z = turn_rate
        accel.linear.x, accel.linear.y, accel.angular.z = accels
        message.points.append(
            MultiDOFJointTrajectoryPoint(
                transforms=[transform],
                velocities=[velocity],
                accelerations=[accel],
                time_from_start=convert.to_duration(time),
            )
        )
    return message


def _timed_path_message(header: Header, spline: TimeSpline) -> Path:
    """Each pose is stamped with the time at which the robot is there."""
    start_time = convert.seconds(header.stamp)
    message = Path(header=header)
    for time, *pose in spline.trace(_MAX_SAMPLE_PERIOD).rows[:, :4].tolist():
        stamped = Header(stamp=convert.to_stamp(start_time + time), frame_id=header.frame_id)
        message.poses.append(convert.pose_message(stamped, Pose(*pose)))
    return message
