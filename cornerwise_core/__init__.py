"""Types, geometry, maps and parameters that every part shares. Only the names here are public."""

from cornerwise_core.echo import Echo
from cornerwise_core.errors import GraphError, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.maps import load_map
from cornerwise_core.params import Settings
from cornerwise_core.path import Path
from cornerwise_core.scan import Scan

__all__ = [
    "Echo",
    "GraphError",
    "InputError",
    "NavigationError",
    "Path",
    "Pose",
    "Scan",
    "Settings",
    "Twist",
    "load_map",
]
