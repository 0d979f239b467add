"""Plan a timed route on a map_server map, with no ROS: python examples/plan_without_ros.py MAP.yaml X Y X Y"""

import sys

from cornerwise_core import Pose, Settings, load_map
from flow_planner import GlobalPlanner

start_x, start_y, goal_x, goal_y = map(float, sys.argv[2:])

planner = GlobalPlanner(Settings("default", {"robot.radius": 0.25}))
planner.set_map(load_map(sys.argv[1]))
plan = planner.plan(Pose(start_x, start_y), [Pose(goal_x, goal_y)])
print(f"{plan.path.length:.1f} m in {plan.trajectory.duration:.1f} s")
