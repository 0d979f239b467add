"""Stands in for ros_gz_bridge, on the same files. It imports nothing of cornerwise.

Usage: gazebo_bridge.py LIBRARY DESCRIPTIONS FILE...
"""

import array
import contextlib
import sys
from pathlib import Path

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image, Imu, JointState, LaserScan, Range
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from support.gazebo_transport import Transport

_ENCODINGS = {3: "rgb8", 13: "32FC1"}  # by gz.msgs.PixelFormatType


def _copy(kind, source):
    return kind(**{name: getattr(source, name) for name in kind.get_fields_and_field_types()})


def _label(message, key):
    return next((each.value[0] for each in message.header.data if each.key == key), "")


def _time(stamp):
    return Time(sec=stamp.sec, nanosec=stamp.nsec)


def _header(message, frame=None):
    return Header(stamp=_time(message.header.stamp), frame_id=frame or _label(message, "frame_id"))


def _clock(message):
    return Clock(clock=_time(message.sim))


def _odometry(message):
    made = Odometry(header=_header(message), child_frame_id=_label(message, "child_frame_id"))
    place = message.pose
    speeds = message.twist
    made.pose.pose = Pose(position=_copy(Point, place.position), orientation=_copy(Quaternion, place.orientation))
    made.twist.twist = Twist(linear=_copy(Vector3, speeds.linear), angular=_copy(Vector3, speeds.angular))
    return made


def _links(message):
    """A model's true pose has no header of its own, and goes by its name."""
    return TFMessage(
        transforms=[
            TransformStamped(
                header=_header(each if each.HasField("header") else message),
                child_frame_id=_label(each, "child_frame_id") or each.name,
                transform=Transform(
                    translation=_copy(Vector3, each.position), rotation=_copy(Quaternion, each.orientation)
                ),
            )
            for each in message.pose
        ]
    )


def _joints(message):
    names, angles = zip(*((each.name, each.axis1.position) for each in message.joint), strict=True)
    return JointState(header=_header(message), name=names, position=angles)


def _scan(message):
    limits = {name: getattr(message, name) for name in ("angle_min", "angle_max", "range_min", "range_max")}
    ranges = array.array("f", message.ranges)
    return LaserScan(
        header=_header(message, message.frame), angle_increment=message.angle_step, ranges=ranges, **limits
    )


def _range(message):
    return Range(
        header=_header(message, message.frame),
        field_of_view=message.angle_max - message.angle_min,
        min_range=message.range_min,
        max_range=message.range_max,
        range=min(message.range_max + 1, *message.ranges),
    )


def _image(message):
    size = {name: getattr(message, name) for name in ("width", "height", "step")}
    encoding = _ENCODINGS[message.pixel_format_type]
    return Image(header=_header(message), encoding=encoding, data=array.array("B", message.data), **size)


def _lens(message):
    return CameraInfo(header=_header(message), width=message.width, height=message.height, k=list(message.intrinsics.k))


def _imu(message):
    readings = {name: _copy(Vector3, getattr(message, name)) for name in ("angular_velocity", "linear_acceleration")}
    return Imu(header=_header(message), orientation=_copy(Quaternion, message.orientation), **readings)


_TO_ROS = {
    kind.__name__: (kind, convert)
    for kind, convert in (
        *((Clock, _clock), (Odometry, _odometry), (TFMessage, _links), (JointState, _joints), (LaserScan, _scan)),
        *((Range, _range), (Image, _image), (CameraInfo, _lens), (Imu, _imu)),
    )
}


def _join(node, gazebo, entry):
    ours, theirs = (entry.get("topic_name") or entry[f"{side}_topic_name"] for side in ("ros", "gz"))
    if entry["direction"] == "ROS_TO_GZ":
        gazebo.advertise(theirs, entry["gz_type_name"])
        node.create_subscription(Twist, ours, lambda twist: gazebo.drive(theirs, twist.linear.x, twist.angular.z), 10)
    else:
        kind, convert = _TO_ROS[entry["ros_type_name"].rpartition("/")[2]]
        publisher = node.create_publisher(kind, ours, 10)
        gazebo.subscribe(theirs, entry["gz_type_name"], lambda message: publisher.publish(convert(message)))


def main(library, descriptions, *files):
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("bridge")
    gazebo = Transport(library, Path(descriptions).read_bytes())
    for file in files:
        for entry in yaml.safe_load(Path(file).read_text()):
            _join(node, gazebo, entry)
    with contextlib.suppress(KeyboardInterrupt):
        rclpy.spin(node)
    gazebo.close()
    node.destroy_node()
    rclpy.shutdown()


if __name__ == "__main__":
    main(*sys.argv[1:])
