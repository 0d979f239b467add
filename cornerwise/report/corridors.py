"""The corridors of a replayed log, for its report."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from cornerwise.replay.reading import Reading
from cornerwise.report.drawing import polyline
from cornerwise.report.thinning import EvenSample
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.corridors.offline_detector import OfflineCorridorDetector, Opening, Section
from wall_follow_bt.params import CorridorParams

_ACROSS = np.array([[0.0, -0.5], [0.0, 0.5]])  # a line of unit width, across the heading
_ARROW_LENGTH = 0.6  # m
_MAX_MARKS = 2000  # of each kind


class CorridorDrawing:
    """SVG paths: a rung across the corridor at each scan in one, and an arrowhead into each opening."""

    def __init__(self, params: CorridorParams) -> None:
        self._detector = OfflineCorridorDetector(params)
        self.rungs = EvenSample[str](_MAX_MARKS)
        self.openings = EvenSample[str](_MAX_MARKS)

    def watch(self, readings: Iterable[Reading]) -> Iterator[Reading]:
        """Yield the same readings, and give each scan to the detector on the way."""
        detector = self._detector
        for reading in readings:
            if isinstance(reading.data, Scan):
                detector.update(reading.robot, reading.data)
            while detector.sections:
                self.rungs.offer(partial(_rung, detector.sections.pop(0)))
            while detector.openings:
                self.openings.offer(partial(_arrowhead, detector.openings.pop(0)))
            yield reading

    @property
    def summary(self) -> str:
        scans = self._detector.scans
        return f"In a corridor at {self.rungs.offered} of {scans} scans; {self.openings.offered} openings passed"


def _rung(section: Section) -> str:
    return f"M{polyline(section.middle.apply(section.width * _ACROSS))}"


def _arrowhead(opening: Opening) -> str:
    return f"M{polyline(opening.mouth.apply(np.vstack([opening.width * _ACROSS, [_ARROW_LENGTH, 0.0]])))}Z"
