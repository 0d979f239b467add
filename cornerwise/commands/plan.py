"""`cornerwise plan`."""

import math
from argparse import Namespace

from cornerwise.settings import resolve
from cornerwise_core.errors import InputError, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import load_map
from flow_planner.planner import GlobalPlanner


def run(options: Namespace) -> int:
    planner, prior = GlobalPlanner(resolve(options.preset, options.params, options.set)), load_map(options.map)
    planner.set_map(prior)
    try:
        plan = planner.plan(Pose(*options.start), [Pose(*options.goal)], any_heading=True)
    except NavigationError as error:
        raise InputError(f"{options.map}: {error}") from None
    plan.trajectory.save(options.out)
    if options.plot:
        from cornerwise.report.plot import plot_plan  # Matplotlib is slow to import

        plot_plan(options.plot, prior, plan)
    short = math.dist(plan.path.end[:2], options.goal)
    ending = f", ending {short:.2f} m from the goal, where the robot fits" if short > 0.01 else ""
    print(f"{options.out}: {plan.path.length:.2f} m in {plan.trajectory.duration:.1f} s{ending}")
    return 0
