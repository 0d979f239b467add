"""A TurtleBot2 in Gazebo Harmonic, under Nav2 with our planner and controller."""

from launch import LaunchDescription

from cornerwise.launching.description import describe
from cornerwise.launching.stacks import in_gazebo


def generate_launch_description() -> LaunchDescription:
    return describe(
        in_gazebo,
        is_local=True,
        use_sim_time="true",
        headless="false",
        world="corner",
        map="",
        slam="false",
        x="",
        y="",
        yaw="",
        ride_governor="false",
        laser="true",
        cameras="false",
        sonar="false",
        imu="false",
    )
