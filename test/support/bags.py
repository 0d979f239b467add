"""Writes bags with the rosbags library."""

import math

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

TRANSFORMS = "tf2_msgs/msg/TFMessage"


class Bag:
    def __init__(self, path, version, storage="sqlite3"):
        self.types = get_typestore(Stores.ROS1_NOETIC if version == 1 else Stores.ROS2_JAZZY)
        if version == 1:
            self.types.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TRANSFORMS))
            self.writer = rosbag1.Writer(path)
        else:
            self.writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
        self.version = version
        self.topics = {}

    def make(self, name, **fields):
        """A message, with zeros for the fields that are not given."""
        for field, (kind, detail) in self.types.fielddefs[name][1]:
            if field not in fields:
                blank = {1: lambda d: "" if d[0] == "string" else 0, 2: self.make, 3: lambda d: np.zeros(d[1])}
                fields[field] = blank.get(kind, lambda d: np.zeros(0, d[0][1][0]))(detail)
        return self.types.types[name](**fields)

    def header(self, time, frame):
        stamp = self.make("builtin_interfaces/msg/Time", sec=100 + int(time), nanosec=round(time % 1 * 1e9))
        return self.make("std_msgs/msg/Header", stamp=stamp, frame_id=frame)

    def write(self, topic, time, message):
        kind = message.__msgtype__
        if topic not in self.topics:
            self.topics[topic] = self.writer.add_connection(topic, kind, typestore=self.types)
        serialize = self.types.serialize_ros1 if self.version == 1 else self.types.serialize_cdr
        self.writer.write(self.topics[topic], round((100 + time) * 1e9), serialize(message, kind))

    def transform(self, time, x=0.0, yaw=0.0, parent="odom", child="base_link"):
        link = self.make("geometry_msgs/msg/TransformStamped", header=self.header(time, parent), child_frame_id=child)
        link.transform.translation.x = x
        link.transform.rotation.z = math.sin(yaw / 2)
        link.transform.rotation.w = math.cos(yaw / 2)
        return self.make(TRANSFORMS, transforms=[link])

    def scan(self, time, ranges, frame="base_link", **fields):
        """Over the half circle in front."""
        fields = {"angle_min": -math.pi / 2, "angle_increment": math.pi / (len(ranges) - 1), "range_max": 8.0} | fields
        header = self.header(time, frame)
        return self.make("sensor_msgs/msg/LaserScan", header=header, ranges=np.asarray(ranges, "f4"), **fields)
