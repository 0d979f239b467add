"""Whether the robot keeps to a scenario's zones. It is judged by their true outlines, not by their masks."""

from cornerwise_core.geometry import Pose, ring_segments
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_sim.contact import encloses, touches_segment
from cornerwise_sim.scenarios.scenario import Scenario

_SPEED_ALLOWANCE = 1.1  # times a zone's limit; the robot measures its speed, and its place, with some error


class Zones:
    def __init__(self, scenario: Scenario, footprint: Footprint) -> None:
        self._footprint = footprint
        self._keep_out = [ring_segments(corners) for corners in scenario.keep_out]
        self._limits = [(ring_segments(zone.corners), zone.max_speed) for zone in scenario.speed_zones]
        self._occupied = self._zones_under(scenario.start)

    def has_entered_keep_out(self, pose: Pose) -> bool:
        """Whether any of the outline has, since the last call. A robot may leave a zone that it started in."""
        before = self._occupied
        self._occupied = self._zones_under(pose)
        return not self._occupied <= before

    def is_speeding(self, pose: Pose, speed: float) -> bool:
        """By where the robot's centre is, as in Nav2."""
        return any(
            encloses(sides, pose.x, pose.y) and abs(speed) > _SPEED_ALLOWANCE * limit for sides, limit in self._limits
        )

    def _zones_under(self, pose: Pose) -> set[int]:
        return {
            index
            for index, sides in enumerate(self._keep_out)
            if encloses(sides, pose.x, pose.y) | touches_segment(self._footprint, *pose, sides)
        }
