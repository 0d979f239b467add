"""The masks, over DDS. The node is its own publisher."""

import math

import numpy as np
import pytest
from nav2_msgs.msg import CostmapFilterInfo
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from cornerwise_core import Pose, Twist
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.ros.io.zone_masks import ZoneMasks
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.zones.local_zones import LocalZones
from support.graph import local_node, spin_until


class Reader(ManagedNode):
    def __init__(self):
        super().__init__("reader", [SafetyParams])

    def build(self, settings):
        self.zones = LocalZones(RobotParams())
        self.masks = ZoneMasks(self, self.zones)

    def send(self, topic, message):
        publisher = self.create_publisher(type(message), topic, qos.LATCHED)
        before = self.masks.fault, self.inputs[topic].last
        publisher.publish(message)
        spin_until(self, lambda: (self.masks.fault, self.inputs[topic].last) != before)
        self.destroy_publisher(publisher)


def mask(value, frame="map") -> OccupancyGrid:
    return convert.grid_message(Header(frame_id=frame), Grid(Pose(-1, -1), 1.0, (2, 2)), np.full((2, 2), value))


def test_masks_are_used_and_one_that_cannot_be_is_a_fault_until_it_is_replaced():
    with local_node(Reader) as node:
        assert (node.masks.fault, node.zones.speed_limit(Pose(), Twist())) == ("", math.inf)
        node.send("speed_filter_mask", mask(60))
        assert "need both" in node.masks.fault
        node.send("speed_filter_info", CostmapFilterInfo(type=1, base=100.0, multiplier=-1.0))
        assert (node.masks.fault, node.zones.speed_limit(Pose(), Twist())) == ("", pytest.approx(0.4 * 0.65))
        node.send("speed_filter_info", CostmapFilterInfo(type=2, base=-1.0, multiplier=0.0))
        assert "expected 0 m/s or more" in node.masks.fault
        node.send("speed_filter_info", CostmapFilterInfo(type=2, base=0.0, multiplier=0.005))
        assert (node.masks.fault, node.zones.speed_limit(Pose(), Twist())) == ("", pytest.approx(0.3))
        node.send("keepout_filter_mask", mask(100, "odom"))
        assert "its frame is 'odom'" in node.masks.fault
        node.send("keepout_filter_mask", mask(100))
        assert (node.masks.fault, node.zones.is_in_keepout(Pose())) == ("", True)
