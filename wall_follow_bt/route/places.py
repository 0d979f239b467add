"""Turns the way along a corridor into a series of places, which a route's conditions count."""

from collections.abc import Mapping
from dataclasses import dataclass

from cornerwise_core.geometry import Pose, wrap
from wall_follow_bt.corridors.junctions import NEW_CORRIDOR_ANGLE, Junction, JunctionDetector
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.side import Side

_START_MARGIN = 0.3  # m; a junction that opens before this station is the one that the step began in
_END_WALL_GAP = 0.6  # m from the robot's outline to an end wall, where it stops or turns


@dataclass(frozen=True, eq=False)
class Place:
    """A junction, a dead end, or the plain stretch between two of those."""

    walls: Mapping[str, bool]
    junction: Junction | None = None
    end: float | None = None  # the station at which to act in a dead end

    @property
    def is_plain(self) -> bool:
        return self.junction is None and self.end is None


class Places:
    """Tells which place the robot is at.

    `by_wall` is for a robot that follows a wall. It turns into openings, so it must detect them as it reaches them.
    """

    def __init__(self, pilot: Pilot, *, by_wall: bool) -> None:
        self._pilot = pilot
        self._by_wall = by_wall
        self._place: Place | None
        self._reset()

    def update(self, lead: float) -> Place | None:
        """Where the robot will be in `lead` metres; the same object for as long as it stays there. None if unsure."""
        pilot = self._pilot
        if self._by_wall and abs(wrap(pilot.odometry.yaw - self._detector.corridor.axis.yaw)) > NEW_CORRIDOR_ANGLE:
            self._reset()
        self._detector.update(pilot.odometry, pilot.laser("a wall condition").scans)
        if self._detector.corridor.is_found:
            self._place = self._locate(lead)
        elif self._by_wall:
            self._reset()
        return self._place

    def spot(self, place: Place, turn: Side | None, lead: float) -> Pose:
        """Where to act on a place, heading along the corridor, in the odometry frame."""
        corridor = self._detector.corridor
        station = place.junction.middle(turn) if place.junction else place.end or 0.0
        return corridor.axis.compose(Pose(max(station - corridor.station, lead)))

    def _reset(self) -> None:
        self._detector = JunctionDetector(self._pilot.odometry, self._pilot.corridor_params)
        self._place = None
        self._known_to = _START_MARGIN

    def _locate(self, lead: float) -> Place | None:
        detector = self._detector
        place = self._place
        here = self._detector.corridor.station
        junction = next((each for each in detector.junctions if each.near < here + lead and here < each.far), None)
        if junction and junction.near > self._known_to:
            # From near the middle the laser has seen into both sides.
            if not self._by_wall and here + lead < min(map(junction.middle, Side)):
                return None
            self._known_to = junction.middle()
            walls = {side.word: side not in junction.openings for side in Side}
            return Place({**walls, "front": detector.has_front_wall(junction)}, junction)
        shape = self._pilot.robot.shape
        wall_distance = self._pilot.params.distance if self._by_wall else 0.0
        stand_off = max(shape.circumscribed + _END_WALL_GAP, wall_distance)
        to_end = max(detector.end - here, detector.corridor.distance_to_end(2 * shape.inscribed)) - stand_off
        if place and place.walls["front"] and (junction or to_end < lead + _END_WALL_GAP):
            return place
        if to_end < lead:
            walls = {side.word: not (junction and side in junction.openings) for side in Side}
            return None if junction and not place else Place({**walls, "front": True}, end=here + to_end)
        if junction:
            return place if place and place.junction else None
        return place if place and place.is_plain else Place({"left": True, "right": True, "front": False})
