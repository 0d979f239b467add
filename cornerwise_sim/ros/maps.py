"""What a map server and Nav2's filter servers would publish for a scenario. All of it is latched."""

from nav2_msgs.msg import CostmapFilterInfo
from nav_msgs.msg import OccupancyGrid

from cornerwise_core.maps import OccupancyMap
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_sim.scenarios.masks import keep_out_mask, speed_mask
from cornerwise_sim.scenarios.scenario import Scenario

_SPEED_MASK_TOPIC = "speed_filter_mask"
_ABSOLUTE_SPEED_FILTER = 2  # CostmapFilterInfo's type for limits in m/s


def publish_maps(node: ManagedNode, scenario: Scenario) -> None:
    header = node.header(node.names.global_frame)

    def publish(topic: str, layer: OccupancyMap | None) -> None:
        if layer:
            message = convert.grid_message(header, layer.grid, layer.cells)
            node.create_publisher(OccupancyGrid, topic, qos.LATCHED).publish(message)

    publish("map", scenario.prior_map())
    publish("keepout_filter_mask", keep_out_mask(scenario))
    if speeds := speed_mask(scenario):
        info = CostmapFilterInfo(header=header, type=_ABSOLUTE_SPEED_FILTER, base=0.0, multiplier=speeds.multiplier)
        info.filter_mask_topic = node.resolve_topic_name(_SPEED_MASK_TOPIC)  # a costmap has a namespace of its own
        node.create_publisher(CostmapFilterInfo, "speed_filter_info", qos.LATCHED).publish(info)
        publish(_SPEED_MASK_TOPIC, speeds.mask)
