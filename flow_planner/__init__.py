"""The global planner, timed trajectories and ride comfort. Only the names here are public."""

from flow_planner.comfort.governor import Governor
from flow_planner.plan import Plan
from flow_planner.planner import GlobalPlanner
from flow_planner.tracking.tracker import TrajectoryTracker
from flow_planner.trajectory.spline import TimeSpline

__all__ = ["GlobalPlanner", "Governor", "Plan", "TimeSpline", "TrajectoryTracker"]
