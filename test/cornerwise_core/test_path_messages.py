"""Headings and manoeuvres in nav_msgs/Path."""

import numpy as np
import pytest
from nav_msgs import msg as nav
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header

from cornerwise_core import Path
from cornerwise_core.ros.messages.convert import path_message, to_path

POINTS = np.column_stack([np.arange(9) * -0.05, np.zeros(9)])


def test_a_manoeuvre_survives_the_wire_whole_while_the_rest_is_thinned():
    path = Path(POINTS, 0.4, np.linspace(0, 0.4, 9), np.arange(9) < 4)
    received = to_path(deserialize_message(serialize_message(path_message(Header(), path, 2)), nav.Path))
    kept = [0, 1, 2, 3, 4, 6, 8]
    assert received.points == pytest.approx(POINTS[kept])
    assert received.yaws == pytest.approx(path.yaws[kept])
    assert received.is_manoeuvre.tolist() == path.is_manoeuvre[kept].tolist()


def test_a_path_with_empty_orientations_has_no_headings():
    message = path_message(Header(), Path(POINTS, 0.4))
    assert to_path(message).is_manoeuvre is None
    message.poses[2].pose.orientation.z = message.poses[2].pose.orientation.w = 0.0
    received = to_path(message)
    assert (received.yaws, received.final_yaw) == (None, pytest.approx(0.4))
