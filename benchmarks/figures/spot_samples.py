"""Draws 20 random blind spots from each real log, so that each can be labelled as real or false.

    .venv/bin/python -m benchmarks.figures.spot_samples OUT_DIR [--seed N]

In each picture the laser looks up from below, and the red circle is the hidden person. Black dots are the scan's hits,
and grey dots those of the scans before and after it. Beams are blue if they hit, and yellow if they had no return.
"""

import argparse
import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from benchmarks.needs import shared
from blind_spot_costmap import BlindSpotLayer
from cornerwise.replay import read_log
from cornerwise_core import Pose, Scan, Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats
from cornerwise_core.sensors.correction.corrector import ScanCorrector

_LOGS = [
    "moving_robot/hall_labelled.npz",
    "moving_robot/hall.npz",
    "bags/macfirst_floor_take_2",
    "laser_logs/freiburg-079-corrected.log.gz",
    "laser_logs/csail-raw.log.gz",
    "laser_logs/intel-corrected.log.gz",
    "laser_logs/seattle-corrected.log.gz",
]
_MAX_SCANS = 2000  # of a log
_ROWS = 4
_COLUMNS = 5
_CONTEXT_SCANS = 8  # before and after
_HALF_VIEW = 1.8  # m
_PERSON_RADIUS = 0.25  # m
_NO_RETURN_LENGTH = 40.0  # m


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for log in _LOGS:
        scans = list(itertools.islice(_corrected(shared(f"data/{log}")), _MAX_SCANS))
        layer = BlindSpotLayer()
        spots = [(index, centre) for index, scan in enumerate(scans) for centre in layer.update(scan).centres]
        chosen = np.random.default_rng(options.seed).choice(len(spots), _ROWS * _COLUMNS, replace=False)
        figure = Figure(figsize=(2.6 * _COLUMNS, 2.7 * _ROWS), layout="constrained")
        for axes, choice in zip(np.ravel(figure.subplots(_ROWS, _COLUMNS)), chosen, strict=True):
            _draw(axes, scans, *spots[choice])
        name = Path(log).name.partition(".")[0]
        figure.savefig(options.out / f"{name}.png")
        print(f"{name}: {len(spots) / len(scans):.2f} spots a scan")


def _corrected(path: Path) -> Iterator[Scan]:
    corrector = ScanCorrector(Settings()[RobotParams].shape)
    if path.suffix == ".npz":
        log = dict(np.load(path))
        angles = float(log["angle_min"]), float(log["angle_increment"])
        limits = float(log["range_min"]), float(log["range_max"])
        poses = map(Pose._make, log["poses"].tolist())
        for time, pose, ranges in zip(log["t"].tolist(), poses, log["ranges"], strict=True):
            scan = Scan.from_driver(time, pose, *angles, ranges, limits, time_increment=float(log["time_increment"]))
            yield corrector.correct(scan, pose).scan
        return
    for reading in read_log(path, Settings()):
        for time, pose in reading.sweep:
            corrector.odometry.add(time, pose)
        if isinstance(reading.data, Scan):
            yield corrector.correct(reading.data, reading.robot).scan


def _draw(axes: Axes, scans: list[Scan], index: int, centre: Floats) -> None:
    scan = scans[index]
    dx, dy = centre - scan.pose.xy
    view = Pose(centre[0], centre[1], math.atan2(dy, dx) - math.pi / 2).inverse()
    ends = scan.pose.xy + scan.directions * np.minimum(scan.ranges, _NO_RETURN_LENGTH)[:, None]
    for beams, colour in ((np.isfinite(scan.ranges), "#cfe6ff"), (np.isinf(scan.ranges), "#ffe9a8")):
        lines = np.stack(np.broadcast_arrays(scan.pose.xy, ends[beams], np.nan), axis=1)
        axes.plot(*view.apply(lines.reshape(-1, 2)).T, color=colour, linewidth=0.7)
    context = scans[max(index - _CONTEXT_SCANS, 0) : index + _CONTEXT_SCANS + 1]
    axes.plot(*view.apply(np.vstack([each.points for each in context])).T, ".", color="#aaaaaa", markersize=1.2)
    axes.plot(*view.apply(scan.points).T, "k.", markersize=3.5)
    axes.add_patch(Circle((0, 0), _PERSON_RADIUS, fill=False, edgecolor="red", zorder=3))
    limits = -_HALF_VIEW, _HALF_VIEW
    axes.set(xlim=limits, ylim=limits, xticks=[], yticks=[], title=f"scan {index}, {math.hypot(dx, dy):.1f} m")


if __name__ == "__main__":
    main()
