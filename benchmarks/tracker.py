"""The tracker on real logs, and its time for a scan. Needs the data in ../shared.

.venv/bin/python benchmarks/tracker.py
"""

from pathlib import Path

import numpy as np

from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.scan import Scan
from people_tracker import Tracker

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


if __name__ == "__main__":
    print("following_outdoor: tracked in {:.1%} of labelled scans, {} changes of identity".format(*following()))
