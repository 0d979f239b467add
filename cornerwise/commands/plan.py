"""`cornerwise plan`."""

import logging
import math
import os
from argparse import Namespace

from cornerwise.parameters.command_line import resolve
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.io.files import check_writable
from cornerwise_core.maps import load_map, map_files
from flow_planner import GlobalPlanner
from flow_planner.search.endpoints import describe

_MIN_REPORTED_SHORTFALL = 0.01  # m between the end of the plan and the goal
_log = logging.getLogger(__name__)


def run(options: Namespace) -> int:
    settings = resolve(options.preset, options.params, options.set)
    velocity = _velocity(options.velocity, settings[RobotParams])
    _check_outputs(options)
    planner = GlobalPlanner(settings)
    prior = load_map(options.map)
    mask = load_map(options.keepout) if options.keepout else None
    planner.set_map(prior)
    if mask:
        planner.set_keepout(mask)
    goals = [*(Pose(*point) for point in options.via), Pose(*options.goal)._replace(yaw=options.heading or 0.0)]
    any_heading = options.heading is None
    try:
        plan = planner.plan(
            Pose(*options.start), goals, any_heading=any_heading, velocity=velocity, arrive_in=options.arrive_in
        )
        trajectory = plan.trajectory
        gap = plan.least_gap
    except NavigationError as error:
        raise InputError(f"{options.map}: {error}") from None
    if gap < 0:
        cause = "the robot starts in it, or has no room to stop"
        _log.warning("the outline overlaps a wall by %.3f m at %s: %s", -gap, describe(plan.tightest_place), cause)
    trajectory.save(options.out)
    if options.plot:
        from cornerwise.report.plot import plot_plan  # Matplotlib is slow to import

        plot_plan(options.plot, prior, plan, mask, settings[RobotParams].shape)
    shortfall = math.dist(plan.path.end[:2], options.goal)
    ending = (
        f", ending {shortfall:.2f} m from the goal, where the robot fits" if shortfall > _MIN_REPORTED_SHORTFALL else ""
    )
    print(f"{options.out}: {trajectory.length:.2f} m in {trajectory.duration:.1f} s{ending}")
    return 0


def _check_outputs(options: Namespace) -> None:
    """Refuse to overwrite an input. `--plot map.png` is an easy mistake, and would destroy the map."""
    inputs = [options.params, *(file for each in (options.map, options.keepout) if each for file in map_files(each))]
    taken = {os.path.realpath(file) for file in inputs if file}
    for flag, file in (("--out", options.out), ("--plot", options.plot)):
        if file:
            if (place := os.path.realpath(file)) in taken:
                raise InputError(f"{flag} is {file}, which this command already reads or writes; expected another file")
            taken.add(place)
            check_writable(file)


def _velocity(given: tuple[float, float], robot: RobotParams) -> Twist:
    velocity = Twist(*given)
    if not (robot.min_speed <= velocity.speed <= robot.max_speed and abs(velocity.turn_rate) <= robot.max_turn_rate):
        raise InputError(
            f"--velocity is {velocity.speed:g} {velocity.turn_rate:g}; expected a speed from {robot.min_speed:g} to "
            f"{robot.max_speed:g} m/s and a turn rate within {robot.max_turn_rate:g} rad/s"
        )
    return velocity
