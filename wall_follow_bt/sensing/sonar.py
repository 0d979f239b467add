"""Walls, from a ring of sonars. No echo does not mean free space, because most surfaces send the sound elsewhere."""

import math
from collections.abc import Iterable

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.sensors.echo import Echo
from wall_follow_bt.sensing.movers import MovingEchoFilter
from wall_follow_bt.sensing.reflector import FACE_HALF_LENGTH, Reflector
from wall_follow_bt.sensing.senses import RING, RING_STEP

_GATE = 12.0  # squared Mahalanobis distance within which an echo belongs to a known surface
_ASSOCIATION_RADIUS = 0.6  # m from the middle of the echo's arc; farther surfaces are not worth comparing
_MEMORY_DISTANCE = 3.2  # m driven; as in the thesis, about one circle round the place where a wall was last heard
_FACE_OFFSETS = np.linspace(-FACE_HALF_LENGTH, FACE_HALF_LENGTH, 17)[:, None]  # m along a face
_SENSED_RADIUS = 0.3  # m from a face's nearest point, within which a wall counts as being sensed
_ASSOCIATION_RANGE = 1.0  # m; beyond this range the association radius grows in proportion


class SonarModel:
    """The RangeSensorModel of a sonar ring."""

    def __init__(self) -> None:
        self._reflectors: dict[Reflector, float] = {}  # and how far the robot had come when each was last heard
        self._latest: dict[str, Echo] = {}
        self._time = self._travelled = 0.0
        self._pose: Pose | None = None
        self._moving_filter = MovingEchoFilter()

    @property
    def walls(self) -> Floats:
        return self._points(each for each in self._reflectors if not each.is_passing())

    @property
    def moving(self) -> Floats:
        return self._points(each for each in self._reflectors if each.is_passing())

    @property
    def blind_zone(self) -> float:
        return max((math.hypot(*echo.mount[:2]) + echo.min_range for echo in self._latest.values()), default=0.0)

    def observe(self, echo: Echo) -> None:
        self._travelled += echo.robot.distance_to(self._pose or echo.robot)
        self._latest[echo.source] = echo
        self._time = echo.time
        self._pose = echo.robot
        # A rough wall also echoes at a slant. Taken for another surface, that would lean in ahead of the robot.
        grazed = [each for each in self._reflectors if each.graze(echo)]
        heard = self._associate(echo) if math.isfinite(echo.range) and not grazed else None
        if heard:
            self._reflectors[heard] = self._travelled
        walker_range_rate = self._moving_filter.observe(echo)
        for each, travelled in list(self._reflectors.items()):
            if each is not heard:
                each.miss(echo)
            if walker_range_rate > 0:
                each.is_close = False
            if walker_range_rate or each.appeared_at == echo.time:
                each.may_be_walker |= self._moving_filter.is_near_walker(each.appeared_at, each.point.tolist())
            is_stale = each.is_gone(echo.time) or self._travelled - travelled > _MEMORY_DISTANCE
            if is_stale or (heard and each.is_phantom_of(heard)):
                del self._reflectors[each]

    def is_sure_of(self, point: Floats) -> bool:
        return any(
            each.is_face(self._time) and math.dist(each.point, point) < _SENSED_RADIUS for each in self._reflectors
        )

    def covers(self, points: Floats) -> bool:
        return False

    def keep_memory(self) -> None:
        """Its memory fades with distance, not with time."""

    def ring(self, pose: Pose) -> Floats:
        """Each sonar stands in for the direction nearest its own."""
        ranges = np.full(len(RING), np.inf)
        for echo in self._latest.values():
            mount = echo.mount
            index = round((wrap(mount.yaw) - RING[0]) / RING_STEP)
            if 0 <= index < len(RING):
                from_centre = echo.range + mount.x * math.cos(mount.yaw) + mount.y * math.sin(mount.yaw)
                ranges[index] = min(ranges[index], from_centre)
        return ranges

    def _associate(self, echo: Echo) -> Reflector:
        """The known surface that the echo came from, brought up to date; or a new one."""
        middle = echo.middle[:2]
        nearby = _ASSOCIATION_RADIUS * max(echo.range, _ASSOCIATION_RANGE)
        distances = {
            each: each.mahalanobis_squared(echo) for each in self._reflectors if math.dist(each.point, middle) < nearby
        }
        if not (fitting := [each for each, distance in distances.items() if distance < _GATE]):
            return Reflector(echo)
        # A face comes first: an old point near it is only a place where it was once heard.
        best = min(fitting, key=lambda each: (not each.is_face(echo.time), distances[each]))
        best.update(echo)
        return best

    def _points(self, reflectors: Iterable[Reflector]) -> Floats:
        return np.vstack([np.empty((0, 2)), *map(self._extent, reflectors)])

    def _extent(self, reflector: Reflector) -> Floats:
        if not reflector.is_face(self._time):
            return reflector.point
        x, y = reflector.normal
        return reflector.point + _FACE_OFFSETS * [-y, x]
