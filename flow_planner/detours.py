"""Whether to wait for people who stand in the way, or to go round them by another route."""

from collections.abc import Callable

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.path import Path
from flow_planner.cost.bystanders import Bystanders
from flow_planner.plan import Plan

_SPACING = 0.1  # m between the points of a route that are checked


def quicker_plan(
    around: Callable[[], Plan],
    through: Callable[[], Plan],
    bystanders: Bystanders,
    stops: Floats,
    robot: RobotParams,
) -> Plan:
    """The plan `around` the people, unless there is none or waiting on the plan `through` them is likely quicker.

    `stops` are the start and the goals.
    """
    if bystanders.wait_on(stops[1:], robot.shape.circumscribed):
        return through()
    try:
        detour = around()
    except NavigationError:
        return through()
    if detour.path.length - Path(stops).length < robot.max_speed * bystanders.stays.min():
        return detour  # no route can save as much time as a wait costs
    direct = through()
    wait = bystanders.wait_on(direct.path.sample(_SPACING), robot.shape.inscribed + robot.margin)
    return direct if detour.path.length - direct.path.length > robot.max_speed * wait else detour
