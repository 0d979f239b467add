"""Runs the global planner on small examples."""

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.scan import Scan
from flow_planner.planner import GlobalPlanner

_CART = "[[0.5, 0.2], [-0.5, 0.2], [-0.5, -0.2], [0.5, -0.2]]"


def warm_up() -> None:
    """Load or compile every kernel, so that no real request waits for one."""
    for preset, method in (("default", "flow"), ("default", "gradient"), ("paper", "flow")):
        overrides = {"costmap.use_map": False, "planner.unmapped_margin": 1, "planner.method": method}
        planner = GlobalPlanner(Settings(preset, overrides))
        planner.observe(Scan.example())
        planner.set_keepout(OccupancyMap.example())
        for velocity in (Twist(), Twist(-0.1, 0.0)):
            _ = planner.plan(Pose(), [Pose(2.0, 0.0, 1.0)], velocity=velocity).spline
    cart = {"costmap.use_map": False, "planner.unmapped_margin": 1, "robot.footprint": _CART}
    planner = GlobalPlanner(Settings(overrides=cart))
    planner.observe(Scan.example())
    for time in (0.0, 1.0):  # with no map, it searches once it has stalled beside the post
        _ = planner.plan(Pose(1.0, 0.45, 2.0), [Pose(0.0, 0.0)], time).spline
