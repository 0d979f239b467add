"""Loads or compiles the kernels, so that no control cycle has to."""

import dataclasses

from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route.tree import compile_route

_RANGE_DIVISOR = 2.5  # brings the example scan's walls near enough to be followed


def warm_up() -> None:
    pilot = Pilot()
    scan = Scan.example()
    pilot.observe(dataclasses.replace(scan, ranges=scan.ranges / _RANGE_DIVISOR))
    for job in ("going_along_corridor", "following_left_wall"):
        pilot.tick(compile_route(pilot, f"Keep_on {job}. When for 1 m, Exec stop."), scan.time, Pose(), Twist())
