"""The whole stack in the embedded simulator, with RViz. Needs neither Nav2's nodes nor Gazebo."""

from launch import LaunchDescription

from cornerwise.launching.description import describe
from cornerwise.launching.stacks import simulated


def generate_launch_description() -> LaunchDescription:
    return describe(simulated, is_local=True, use_sim_time="true", headless="false", world="demo", scenario="")
