"""A time spline as standard messages."""

from geometry_msgs.msg import Transform, Twist
from nav_msgs.msg import Path
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from cornerwise_core.geometry import Pose
from cornerwise_core.ros import convert
from flow_planner.trajectory.spline import TimeSpline

_PERIOD = 0.1  # s between points, at most


def trajectory_message(header: Header, joint: str, spline: TimeSpline) -> MultiDOFJointTrajectory:
    """Velocities and accelerations are in the robot's own frame, as on `cmd_vel`."""
    message, trace = MultiDOFJointTrajectory(header=header, joint_names=[joint]), spline.trace(_PERIOD)
    for row, accels in zip(trace.rows.tolist(), spline.felt(trace.times).tolist(), strict=True):
        place, velocity, accel = Transform(), Twist(), Twist()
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


def timed_path_message(header: Header, spline: TimeSpline) -> Path:
    """Each pose is stamped with the time at which the robot is there."""
    began, message = convert.seconds(header.stamp), Path(header=header)
    for time, *pose in spline.trace(_PERIOD).rows[:, :4].tolist():
        stamped = Header(stamp=convert.to_stamp(began + time), frame_id=header.frame_id)
        message.poses.append(convert.pose_message(stamped, Pose(*pose)))
    return message
