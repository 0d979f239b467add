"""The names that connect the nodes to a robot."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_core.sensors.scan import ScanKind


@dataclass(frozen=True)
class FrameAndTopicParams(Group):
    """Frames, topics and start-up. The names are Nav2's where Nav2 has one."""

    global_frame: str = param("map", "Frame of the map and of global plans.")
    odom_frame: str = param("odom", "Smooth, drifting frame in which the robot senses and steers.")
    robot_base_frame: str = param("base_link", "Frame at the robot's centre of rotation.")
    odom_topic: str = param("odom", "Odometry, read for the velocity.")
    sensors: str = param("laser", "What the robot sees with.", choices=("laser", "depth", "both"))
    scan_topics: tuple[str, ...] = param(("scan",), "Laser scans.")
    enable_stamped_cmd_vel: bool = param(False, "Use TwistStamped on `cmd_vel` instead of Twist.")
    transform_tolerance: float = param(0.25, "Oldest usable odometry, and transform from it to the base.", "s", (0, 60))
    localisation_tolerance: float = param(3.0, "Oldest usable transform from the map to odometry.", "s", (0, 3600))
    autostart: bool = param(False, "Configure and activate at once, without a lifecycle manager.")

    @property
    def tracked_layer(self) -> ScanKind:
        """The kind of scan that the tracker uses. A laser is wider and sharper than cameras, so it is preferred."""
        return ScanKind.LEVEL if self.sensors == "depth" else ScanKind.LASER
