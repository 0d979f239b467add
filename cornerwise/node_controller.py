"""The `controller_server` node, with the trajectory tracker beside the local planner."""

import sys
from collections.abc import Mapping

from cornerwise.steering import TRACKING_ID, TrackingSteering
from cornerwise_core.params import Settings
from cornerwise_core.ros.process import run_node
from dwv_planner.node import ControllerNode
from dwv_planner.steering import Steering
from flow_planner.params import TrajectoryParams
from flow_planner.tracking.params import TrackingParams
from flow_planner.tracking.tracker import warm_up


class ControllerServer(ControllerNode):
    def __init__(self) -> None:
        super().__init__([TrajectoryParams, TrackingParams])

    def other_controllers(self, settings: Settings) -> Mapping[str, Steering]:
        warm_up()
        return {TRACKING_ID: TrackingSteering(settings)}


def main() -> int:
    return run_node(ControllerServer)


if __name__ == "__main__":
    sys.exit(main())
