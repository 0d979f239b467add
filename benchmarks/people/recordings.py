"""The archives of real scans under data/laser_people and data/moving_robot."""

import numpy as np

from benchmarks.needs import shared
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.sensors.correction.corrector import ScanCorrector
from cornerwise_core.sensors.scan import Scan

Archive = dict[str, Floats]

_MIN_FOREGROUND_DEPTH = 0.2  # m by which a leg must be nearer than the room behind it
_BACKGROUND_PERCENTILE = 90  # of a fixed scanner's ranges along one beam


def recorded(name: str) -> tuple[list[Scan], Archive]:
    log = dict(np.load(shared(f"data/{name}.npz")))
    return scans_of(log), log


def scans_of(log: Archive) -> list[Scan]:
    poses = log.get("poses", np.zeros((len(log["t"]), 3))).tolist()
    angles = (float(log["angle_min"]), float(log["angle_increment"]))
    limits = (float(log["range_min"]), float(log["range_max"]))
    time_increment = float(log.get("time_increment", 0.0))
    return [
        Scan.from_driver(time, Pose(*pose), *angles, ranges, limits, time_increment=time_increment)
        for time, pose, ranges in zip(log["t"].tolist(), poses, log["ranges"], strict=True)
    ]


def corrected(scans: list[Scan]) -> list[Scan]:
    """The scans as the tracker is given them, on a robot with the laser at its centre."""
    corrector = ScanCorrector(RobotParams().shape)
    results = []
    for scan, following in zip(scans, [*scans[1:], scans[-1]], strict=True):
        corrector.odometry.add(scan.time, scan.pose)
        corrector.odometry.add(following.time, following.pose)
        results.append(corrector.correct(scan, scan.pose).scan)
    return results


def walking_legs(name: str) -> list[tuple[Scan, Floats]]:
    """Each scan of a `legs_*` archive with its labels. A program made them, and those on a wall are left out."""
    scans, log = recorded(f"laser_people/{name}")
    index, x, y = log["legs"].T
    ranges = np.fmin(np.where(log["ranges"] > log["range_min"], log["ranges"], np.inf), log["range_max"])
    beams = np.rint((np.arctan2(y, x) - log["angle_min"]) / log["angle_increment"]).astype(int)
    background = np.percentile(ranges, _BACKGROUND_PERCENTILE, axis=0)[beams]
    is_leg = np.hypot(x, y) < background - _MIN_FOREGROUND_DEPTH
    return [(scan, log["legs"][is_leg & (index == number), 1:]) for number, scan in enumerate(scans)]


def no_people(*, held_out: bool) -> list[Scan]:
    """The middle third of a tour of empty rooms, which the leg classifier is not trained on, or else the rest."""
    scans, _ = recorded("laser_people/no_people_left")
    third = len(scans) // 3
    return scans[third:-third] if held_out else scans[:third] + scans[-third:]
