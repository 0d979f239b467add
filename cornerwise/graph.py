"""The one description of the node graph. Needs no ROS, so that anything which starts the nodes can read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class NodeSpec:
    name: str  # of the node, and of its executable
    module: str
    remappings: Mapping[str, str] = field(default_factory=dict)


SIMULATOR = NodeSpec("simulator", "cornerwise_sim.node")
STACK = (
    NodeSpec("people_tracker", "people_tracker.node"),
    # On `speed_limit` the last message wins, so the layer would lift limits that others have set.
    NodeSpec("blind_spot_layer", "blind_spot_costmap.node", {"speed_limit": "blind_spots/speed_limit"}),
    NodeSpec("planner_server", "flow_planner.node"),
    NodeSpec("controller_server", "cornerwise.node_controller"),
    NodeSpec("wall_follow_server", "wall_follow_bt.node"),
    NodeSpec("navigator", "cornerwise.node"),
)
GOVERNOR = NodeSpec("ride_governor", "flow_planner.comfort.node")  # for robots that meet rough ground
NODES = (SIMULATOR, *STACK, GOVERNOR)
