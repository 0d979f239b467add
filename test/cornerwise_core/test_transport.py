"""What a real participant opens. Few freezes catch a lock held, so freezing one would show nothing."""

import os
import subprocess
import sys

import pytest

from cornerwise.runner.ros.isolation import private_domain
from cornerwise_core.ros.node.transport import avoid_shared_memory
from support.dds import udp_ports, uses_shared_memory

_NODE = """
import rclpy
from cornerwise_core.ros.node.transport import avoid_shared_memory

avoid_shared_memory(rclpy.get_rmw_implementation_identifier())
rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
node = rclpy.create_node("node")
print("up", flush=True)
input()
"""


@pytest.mark.parametrize(
    ("environment", "shares"),
    [
        ({}, False),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF"}, False),  # has the transports of SUBNET, and stays on this machine
        ({"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}, True),
        ({"ROS_STATIC_PEERS": "127.0.0.1"}, True),
    ],
)
def test_a_node_avoids_shared_memory_and_does_not_widen_discovery(environment, shares):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        private_domain() as domain,
        subprocess.Popen([sys.executable, "-c", _NODE], env=os.environ | environment, **pipes) as node,
    ):
        assert node.stdout.readline() == "up\n"
        shared = uses_shared_memory(node.pid)
        ports = udp_ports()
        node.communicate("\n")
    assert shared == shares
    multicast = 7400 + 250 * domain
    unicast = 7410 + 250 * domain
    assert ports & {multicast, unicast} == {unicast}


@pytest.mark.parametrize(("middleware", "own_profile"), [("rmw_cyclonedds_cpp", ""), ("rmw_fastrtps_cpp", "mine.xml")])
def test_the_range_stays_where_our_profile_would_not_be_read(middleware, own_profile):
    with private_domain():
        os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = own_profile
        avoid_shared_memory(middleware)
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] == own_profile
