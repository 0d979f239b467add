"""The corridors of a replayed log, for its report."""

import numpy as np

from cornerwise.report.drawing import polyline
from wall_follow_bt.corridors.offline_detector import OfflineCorridorDetector

_ACROSS = np.array([[0.0, -0.5], [0.0, 0.5]])  # a line of unit width, across the heading
_ARROW_LENGTH = 0.6  # m


def corridor_drawing(detector: OfflineCorridorDetector) -> dict[str, str]:
    """SVG paths: a rung across the corridor at each scan in one, and an arrowhead into each opening."""
    rungs = [each.middle.apply(each.width * _ACROSS) for each in detector.sections]
    arrows = [each.mouth.apply(np.vstack([each.width * _ACROSS, [_ARROW_LENGTH, 0.0]])) for each in detector.openings]
    return {
        "rungs": "".join(f"M{polyline(rung)}" for rung in rungs),
        "openings": "".join(f"M{polyline(arrow)}Z" for arrow in arrows),
        "summary": f"In a corridor at {len(rungs)} of {detector.scans} scans; {len(arrows)} openings passed",
    }
