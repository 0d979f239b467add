"""The corridors and openings found in real logs, as `replay` counts them."""

from benchmarks.needs import shared
from benchmarks.table import Table
from benchmarks.trials import on_every_core
from cornerwise.replay import read_log
from cornerwise_core.config.params import Settings
from wall_follow_bt.corridors.offline_detector import OfflineCorridorDetector
from wall_follow_bt.params import CorridorParams

LOGS = {
    "Intel Research Lab": "intel-corrected",
    "MIT CSAIL, corrected": "csail-corrected",
    "MIT CSAIL, raw odometry": "csail-raw",
    "University of Washington": "seattle-corrected",
    "Freiburg 079": "freiburg-079-corrected",
}


def corridors(first: int | None) -> Table:
    rows = on_every_core(_counts, list(LOGS)[:first])
    return Table(["Public CARMEN log", "Scans", "In a corridor", "Openings passed"], rows)


def _counts(place: str) -> list[object]:
    detector = OfflineCorridorDetector(Settings()[CorridorParams])
    for reading in read_log(shared(f"data/laser_logs/{LOGS[place]}.log.gz"), Settings()):
        detector.update(reading.robot, reading.data)
    return [place, detector.scans, len(detector.sections), len(detector.openings)]
