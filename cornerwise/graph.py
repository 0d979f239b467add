"""The one description of the node graph. Needs no ROS, so that anything which starts the nodes can read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class NodeSpec:
    name: str  # of the node, and of its executable
    module: str
    remappings: Mapping[str, str] = field(default_factory=dict)


SIMULATOR = NodeSpec("simulator", "cornerwise_sim.ros.node")
TRACKER = NodeSpec("people_tracker", "people_tracker.ros.node")
# On `speed_limit` the last message wins, so the layer would lift limits that others have set.
LAYER = NodeSpec("blind_spot_layer", "blind_spot_costmap.ros.node", {"speed_limit": "blind_spots/speed_limit"})
PLANNER = NodeSpec("planner_server", "flow_planner.ros.node")
CONTROLLER = NodeSpec("controller_server", "cornerwise.controller_server.node")
WALL_FOLLOWER = NodeSpec("wall_follow_server", "wall_follow_bt.ros.node")
NAVIGATOR = NodeSpec("navigator", "cornerwise.navigator.ros.node")  # stands in for Nav2's bt_navigator
GOVERNOR = NodeSpec("ride_governor", "flow_planner.ros.governor_node")  # for robots that meet rough ground

STACK = (TRACKER, LAYER, PLANNER, CONTROLLER, WALL_FOLLOWER, NAVIGATOR)
NODES = (SIMULATOR, *STACK, GOVERNOR)
