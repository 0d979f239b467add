import pytest
from rclpy.node import Node

from cornerwise_core import GraphError
from cornerwise_core.ros.node.rclpy_internals import check_rclpy


def test_an_rclpy_that_lacks_something_is_refused_by_version():
    with pytest.raises(GraphError, match=r"rclpy \d+\.\d+\.\d+ lacks Node\.insides,"):
        check_rclpy({Node: ("subscriptions", "insides")})
