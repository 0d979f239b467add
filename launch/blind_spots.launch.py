"""The blind-spot layer alone, beside a Nav2 that has the keys of config/nav2_blind_spots.yaml."""

from launch import LaunchDescription

from cornerwise.launching.description import describe
from cornerwise.launching.stacks import beside_nav2


def generate_launch_description() -> LaunchDescription:
    return describe(beside_nav2, headless="true")
