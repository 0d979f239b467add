"""The tracker on real logs, and the predictors on recorded pedestrians. Needs the data in ../shared.

.venv/bin/python benchmarks/tracker.py
"""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cornerwise.logs import read_log
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.params import Settings
from cornerwise_core.scan import Scan
from people_tracker import Tracker
from people_tracker.predictors import constant_velocity, grey

DATA = Path(__file__).resolve().parents[2] / "shared/data"


def recorded(name):
    """The scans of an archive, which has no odometry."""
    log = dict(np.load(DATA / f"laser_people/{name}.npz"))
    angles, limits = (log["angle_min"], float(log["angle_increment"])), (log["range_min"], log["range_max"])
    scans = [
        Scan.from_driver(t, Pose(), *angles, ranges, limits) for t, ranges in zip(log["t"], log["ranges"], strict=True)
    ]
    return scans, log


def following():
    """The share of labelled scans with a track within 0.4 m of the label, and how often that track's id changes."""
    (scans, log), tracker = recorded("following_outdoor"), Tracker()
    found, ids = [tracker.update(scan) for scan in scans], []
    for index, _, *place in log["people"]:
        tracks = found[int(index)]
        distances = lengths(tracks.states[:, :2] - place)
        if distances.min(initial=np.inf) <= 0.4:
            ids.append(tracks.ids[distances.argmin()])
    return len(ids) / len(log["people"]), int(np.count_nonzero(np.diff(ids)))


def tracks_per_scan(log):
    """All tracks, and those faster than 0.3 m/s. No map is given."""
    tracker = Tracker()
    found = [tracker.update(reading.data) for reading in read_log(DATA / log, Settings())]
    speeds = np.concatenate([lengths(tracks.states[:, 2:]) for tracks in found])
    return len(speeds) / len(found), np.count_nonzero(speeds > 0.3) / len(found)


def prediction_errors(name, seen=4, ahead=5):
    """Mean error 2 s ahead, over every stretch of every recorded pedestrian."""
    rows = np.loadtxt(DATA / f"pedestrians/{name}.csv", delimiter=",", skiprows=1)
    walks = [walk for person in np.unique(rows[:, 2]) if len(walk := rows[rows[:, 2] == person, 3:]) >= seen + ahead]
    stretches = np.vstack([sliding_window_view(walk, (seen + ahead, 2))[:, 0] for walk in walks])
    past, truth = stretches[:, :seen], stretches[:, -1]
    return [lengths(predict(past, ahead)[:, -1] - truth).mean() for predict in (constant_velocity, grey)]


if __name__ == "__main__":
    print("following_outdoor: tracked in {:.1%} of labelled scans, {} changes of identity".format(*following()))
    for log in ("laser_logs/freiburg-079-corrected.log.gz", "bags/macfirst_floor_take_2"):
        print("{}: {:.2f} tracks per scan, {:.2f} faster than 0.3 m/s".format(log, *tracks_per_scan(log)))
    for name in ("eth", "zara1", "students1", "students3"):
        print("{}: constant velocity {:.2f} m, grey {:.2f} m".format(name, *prediction_errors(name)))
