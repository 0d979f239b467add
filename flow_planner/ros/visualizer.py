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

_PERIOD = 0.1  # s between points, at most
_POINTS = 60  # drawn on each streamline, at most


class Display:
    def __init__(self, node: ManagedNode) -> None:
        self._node = node
        self._path, self._timed_path = (node.create_publisher(Path, topic, 1) for topic in ("plan", "timed_plan"))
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
    thinned = (line[:: len(line) // _POINTS + 1] for line in plan.streamlines)
    lines = markers.lines(header, "streamlines", thinned, 0.015, (0.2, 0.7, 0.7, 0.6))
    lines.lifetime.sec = 3  # to outlast the wait for the next plan
    return MarkerArray(markers=[lines])


def _trajectory_message(header: Header, joint: str, spline: TimeSpline) -> MultiDOFJointTrajectory:
    """Velocities and accelerations are in the robot's own frame, as on `cmd_vel`."""
    message = MultiDOFJointTrajectory(header=header, joint_names=[joint])
    trace = spline.trace(_PERIOD)
    for row, accels in zip(trace.rows.tolist(), spline.felt(trace.times).tolist(), strict=True):
        place = Transform()
        velocity = Twist()
        accel = Twist()
        convert.fill(place.translation, place.rotation, Pose(*row[1:4]))
        velocity.linear.x, velocity.angular.z = row[4:]
        accel.linear.x, accel.linear.y, accel.angular.z = accels
        message.points.append(
            MultiDOFJointTrajectoryPoint(
                transforms=[place],
                velocities=[velocity],
                accelerations=[accel],
                time_from_start=convert.to_duration(row[0]),
            )
        )
    return message


def _timed_path_message(header: Header, spline: TimeSpline) -> Path:
    """Each pose is stamped with the time at which the robot is there."""
    began = convert.seconds(header.stamp)
    message = Path(header=header)
    for time, *pose in spline.trace(_PERIOD).rows[:, :4].tolist():
        stamped = Header(stamp=convert.to_stamp(began + time), frame_id=header.frame_id)
        message.poses.append(convert.pose_message(stamped, Pose(*pose)))
    return message
