"""The one description of the node graph. Needs no ROS, so that anything which starts the nodes can read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cornerwise_core import names


@dataclass(frozen=True)
class NodeSpec:
    name: str  # of the node, and of its executable
    module: str
    remappings: Mapping[str, str] = field(default_factory=dict)


SIMULATOR = NodeSpec(names.SIMULATOR, "cornerwise_sim.ros.node")
TRACKER = NodeSpec(names.PEOPLE_TRACKER, "people_tracker.ros.node")
# On `speed_limit` the last message wins, so the layer would lift limits that others have set.
LAYER = NodeSpec(names.BLIND_SPOT_LAYER, "blind_spot_costmap.ros.node", {"speed_limit": "blind_spots/speed_limit"})
PLANNER = NodeSpec(names.PLANNER_SERVER, "flow_planner.ros.node")
CONTROLLER = NodeSpec(names.CONTROLLER_SERVER, "cornerwise.controller_server.node")
WALL_FOLLOWER = NodeSpec(names.WALL_FOLLOW_SERVER, "wall_follow_bt.ros.node")
NAVIGATOR = NodeSpec(names.NAVIGATOR, "cornerwise.navigator.ros.node")  # stands in for Nav2's bt_navigator
GOVERNOR = NodeSpec(names.RIDE_GOVERNOR, "flow_planner.ros.governor_node")  # for robots that meet rough ground

STACK = (TRACKER, LAYER, PLANNER, CONTROLLER, WALL_FOLLOWER, NAVIGATOR)
NODES = (SIMULATOR, *STACK, GOVERNOR)
