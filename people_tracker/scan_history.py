"""The last few seconds of scans, registered into one frame."""

from collections import defaultdict, deque

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.sensors.scan import Scan, ScanArrays
from people_tracker.registration import Surfaces, register

HISTORY_TIME = 3.0  # s for which scans are kept
_MIN_SCAN_INTERVAL = 0.05  # s between the scans that are kept
_REGISTRATION_AGES = np.array([2.0, 0.6, 0.0])  # s; the older scans hold back drift
_ANCHOR_AGE = np.array([0.8])  # s for which a thing that is not flat must have stood, to be registered against ...
_MIN_ANCHOR_AGE = 0.5  # s; ... or this, if there is no such scan
_INDOORS_TIME = 5.0  # s after the last sight of a wall, for which furniture is registered against
_COMPARISON_AGES = np.array([HISTORY_TIME, 2.0, 1.2, 0.8, 0.5, 0.2])  # s; long for slow people, short for new ones


class ScanHistory:
    """Each scanner is compared only with itself, but they share one correction of odometry."""

    def __init__(self) -> None:
        self.odom_in_registered = Pose()
        self._walls_seen_at = -np.inf
        self._scans: defaultdict[str, deque[tuple[float, Surfaces]]] = defaultdict(deque)

    def registered(self, scan: Scan) -> Scan:
        """Update the correction from `scan`, which is in the odometry frame, and return it in the registered frame."""
        if self._scans[scan.source]:
            old, recent, newest = (surfaces for _, surfaces in self._aged(scan, _REGISTRATION_AGES))
            correction = register(scan.moved(self.odom_in_registered), (old, recent, newest))
            self.odom_in_registered = correction.compose(self.odom_in_registered)
        return scan.moved(self.odom_in_registered)

    def before(self, scan: Scan) -> list[tuple[float, ScanArrays]]:
        """Some earlier scans to compare `scan` with, and their ages (s), the oldest first."""
        return list({age: surfaces.scan for age, surfaces in self._aged(scan, _COMPARISON_AGES)}.items())

    def add(self, scan: Scan) -> None:
        scans = self._scans[scan.source]
        if not scans or scan.time - scans[-1][0] > _MIN_SCAN_INTERVAL:
            earlier = [past.scan for age, past in self._aged(scan, _ANCHOR_AGE) if age > _MIN_ANCHOR_AGE]
            surfaces = Surfaces.of(scan)
            if surfaces.shows_walls:
                self._walls_seen_at = scan.time
            indoors = scan.time - self._walls_seen_at < _INDOORS_TIME
            scans.append((scan.time, surfaces.anchors(earlier[0] if earlier else None, indoors=indoors)))
        while scan.time - scans[0][0] > HISTORY_TIME:
            scans.popleft()

    def _aged(self, scan: Scan, wanted: Floats) -> list[tuple[float, Surfaces]]:
        """The earlier scan that is nearest to each wanted age, with its own age. One scan may serve several."""
        scans = self._scans[scan.source]
        if not scans:
            return []
        ages = [scan.time - time for time, _ in scans]
        return [(ages[index], scans[index][1]) for index in np.abs(np.array(ages) - wanted[:, None]).argmin(axis=1)]
