"""What every kind of log yields."""

from collections.abc import Sequence
from typing import NamedTuple

from cornerwise_core.geometry import Pose
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan


class Reading(NamedTuple):
    """`robot` and a scan are in the log's fixed frame. A cloud is mounted in the base frame."""

    data: Scan | Cloud
    robot: Pose
    sweep: Sequence[tuple[float, Pose]] = ()  # the robot's poses while a laser swept, each with its time
