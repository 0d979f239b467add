"""What both runners ask of the stack for a scenario's goals, and what they say of how it went."""

import math

from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.scenarios.scenario import Scenario


def goal_pose(scenario: Scenario, index: int) -> Pose:
    """A robot has one yaw tolerance. So if any goal has a heading, the others face away from the place before."""
    goals = scenario.goals
    x, y = goals[index].position.tolist()
    if (heading := goals[index].heading) is not None:
        return Pose(x, y, heading)
    if all(goal.heading is None for goal in goals):
        return Pose(x, y)
    last_x, last_y = goals[index - 1].position if index else scenario.start.xy
    return Pose(x, y, math.atan2(y - last_y, x - last_x))


def failure_note(scenario: Scenario, index: int, cause: object, code: int) -> str:
    leg = f"on the way to {scenario.goal_name(index)}, " if scenario.stops else ""
    return f"{leg}{cause} (error {code})"


def shortfall_note(scenario: Scenario, index: int, trace: Trace) -> str:
    """For a goal that the stack has called a success. It is empty if the robot truly is within the tolerances."""
    goal = scenario.goals[index]
    x, y = trace.points[-1]
    pose = Pose(x, y, trace.yaws[-1])
    if scenario.task or goal.is_met_by(pose):
        return ""
    distance, angle = goal.errors(pose)
    turned = "" if goal.heading is None else f" and {angle:.3f} rad"
    return f"it reported success {distance:.3f} m{turned} from {scenario.goal_name(index)}"
