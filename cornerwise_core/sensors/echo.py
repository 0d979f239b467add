"""One reading of one sonar, in a standard form."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cornerwise_core.geometry import Pose


@dataclass(frozen=True)
class Echo:
    """One sonar reading: something lies `range` metres from the transducer, somewhere within its beam.

    Attributes:
        time: When it was measured (s).
        robot: The robot's pose at that time, in the odometry frame.
        mount: The transducer's pose in the robot's frame.
        beam_width: The full angle of the beam (rad).
        min_range: The least range that the sonar can measure (m).
        range: The measured range (m); inf if no echo came.
        source: A name for the sonar, such as its topic.
    """

    time: float
    robot: Pose
    mount: Pose
    beam_width: float
    min_range: float
    range: float
    source: str = ""

    @classmethod
    def from_driver(
        cls,
        time: float,
        robot: Pose,
        mount: Pose,
        beam_width: float,
        reading: float,
        limits: tuple[float, float],
        source: str = "",
    ) -> Echo:
        """Make an Echo from a raw reading, as in sensor_msgs/Range.

        `reading` is the range (m), and `limits` are the driver's minimum and maximum range (m). A reading of -inf means
        too close (REP 117), and becomes the minimum. Any other reading that is not within the limits becomes inf.
        The other arguments are the attributes of the same name.
        """
        if reading == -math.inf:
            return cls(time, robot, mount, beam_width, limits[0], limits[0], source)
        is_valid = reading > 0 and limits[0] <= reading < limits[1]
        return cls(time, robot, mount, beam_width, limits[0], reading if is_valid else math.inf, source)

    @property
    def transducer(self) -> Pose:
        """The transducer's pose in the odometry frame."""
        return self.robot.compose(self.mount)

    @property
    def middle(self) -> Pose:
        """The point at `range` on the beam's axis, in the odometry frame. It is finite only if an echo came."""
        return self.transducer.compose(Pose(self.range))
