"""One reading of one sonar, in a standard form."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cornerwise_core.geometry import Pose


@dataclass(frozen=True)
class Echo:
    """Something lies `range` metres from the transducer, somewhere within its beam. Silence is inf."""

    time: float
    robot: Pose  # in the odometry frame
    mount: Pose  # of the transducer, on the robot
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
        """`limits` are the driver's least and greatest range. By REP 117, -inf is something nearer than the least."""
        if reading == -math.inf:
            return cls(time, robot, mount, beam_width, limits[0], limits[0], source)
        is_heard = reading > 0 and limits[0] <= reading < limits[1]
        return cls(time, robot, mount, beam_width, limits[0], reading if is_heard else math.inf, source)

    @property
    def transducer(self) -> Pose:
        return self.robot.compose(self.mount)

    @property
    def middle(self) -> Pose:
        """Of the arc on which the echo's source lies."""
        return self.transducer.compose(Pose(self.range))
