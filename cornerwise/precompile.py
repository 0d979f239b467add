"""Compiles the kernels into Numba's cache, on all cores: `python -m cornerwise.precompile`."""

import os

from blind_spot_costmap import BlindSpotLayer
from cornerwise.runner import in_process
from cornerwise.runner.workers import run_in_parallel
from cornerwise_core.config.params import Settings
from dwv_planner import controller
from flow_planner.tracking import tracker
from flow_planner.warm_up import warm_up as warm_planner
from people_tracker import Tracker
from wall_follow_bt import warm_up as wall_follower

_WITH_CAMERAS = Settings(overrides={"sensors": "both"})


def _controllers() -> None:
    for preset in ("default", "paper", "plain"):
        controller.warm_up(Settings(preset))


def _planners() -> None:
    warm_planner()
    tracker.warm_up()


def _perception() -> None:
    Tracker()
    BlindSpotLayer(_WITH_CAMERAS)


def main() -> None:
    # The parts share few kernels. The longest come first, and a simulation then adds those that join them.
    parts = (_planners, _controllers, _perception, wall_follower.warm_up)
    for _ in run_in_parallel(parts, os.cpu_count() or 1):
        pass
    in_process.warm_up(_WITH_CAMERAS)


if __name__ == "__main__":
    main()
