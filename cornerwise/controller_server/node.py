"""The `controller_server` node, with the trajectory tracker and the following laws beside the local planner."""

import sys
from collections.abc import Mapping

from cornerwise.controller_server.following_plugin import FollowingPlugin
from cornerwise.controller_server.tracking_plugin import TRACKING_ID, TrackingPlugin
from cornerwise.navigator.direct_following import FOLLOWING_ID
from cornerwise.navigator.params import FollowingParams
from cornerwise_core.config.params import Settings
from cornerwise_core.ros.node.main import run_node
from dwv_planner.controller_plugin import ControllerPlugin
from dwv_planner.ros.server import ControllerNode
from flow_planner.params import TrajectoryParams
from flow_planner.tracking.params import TrackingParams
from flow_planner.tracking.tracker import warm_up


class ControllerServer(ControllerNode):
    def __init__(self) -> None:
        super().__init__([TrajectoryParams, TrackingParams, FollowingParams], [TRACKING_ID, FOLLOWING_ID])

    def make_plugins(self, settings: Settings) -> Mapping[str, ControllerPlugin]:
        warm_up()
        return {TRACKING_ID: TrackingPlugin(settings), FOLLOWING_ID: FollowingPlugin(settings)}


def main() -> int:
    return run_node(ControllerServer)


if __name__ == "__main__":
    sys.exit(main())
