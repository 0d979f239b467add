"""Nav2 with our planner and controller, on a robot whose drivers are running. With no map, it builds one."""

from launch import LaunchDescription

from cornerwise.launching.description import describe
from cornerwise.launching.stacks import on_robot


def generate_launch_description() -> LaunchDescription:
    return describe(
        on_robot,
        headless="true",
        map="",
        slam="false",
        x="",
        y="",
        yaw="",
        ride_governor="false",
        turtlebot2="false",
        laser="true",
        cameras="false",
        sonar="false",
        imu="false",
    )
