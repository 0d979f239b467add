"""Types, geometry, maps and parameters that every part shares. Only the names here are public."""

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import GraphError, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.maps import load_map
from cornerwise_core.sensors.depth import DepthImage, Intrinsics, optical_mount
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.path import Path

__all__ = [
    "DepthImage",
    "Echo",
    "GraphError",
    "InputError",
    "Intrinsics",
    "NavigationError",
    "Path",
    "Pose",
    "Scan",
    "Settings",
    "Twist",
    "load_map",
    "optical_mount",
]
