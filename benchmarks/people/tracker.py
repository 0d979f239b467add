"""The tracker on real logs, and the predictors on recorded pedestrians."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.needs import shared
from benchmarks.people.recordings import corrected, scans_of
from benchmarks.table import Table
from cornerwise.replay import read_log
from cornerwise.replay.frames import perceive
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import lengths
from people_tracker import Tracker
from people_tracker.predictors import constant_velocity, grey

UNLABELLED = {
    "A TurtleBot 4, by Paul Ruvolo": "bags/macfirst_floor_take_2",
    "Freiburg 079, by Cyrill Stachniss": "laser_logs/freiburg-079-corrected.log.gz",
}
SCENES = {"ETH": "eth", "Zara 1": "zara1", "Students 1": "students1", "Students 3": "students3"}
_MATCH_DISTANCE = 0.4  # m from a label to its track
_SCANS_PER_TRIAL = 100
_FAST_SPEED = 0.3  # m/s


def logs(first: int | None) -> Table:
    share, changes = following(first and _SCANS_PER_TRIAL * first)
    rows = [
        [
            "Following a person outdoors, with no odometry and no return spelt as 0;"
            " recorded and labelled by Leigh, Pineau, Olmedo and Zhang",
            f"A track within {_MATCH_DISTANCE} m in {100 * share:.1f} % of labelled scans,"
            f" with {changes} changes of identity",
        ]
    ]
    for name, log in list(UNLABELLED.items())[:first]:
        tracks, fast = _tracks_per_scan(log)
        rows.append([name, f"{tracks:.2f} tracks per scan, {fast:.2f} of them faster than {_FAST_SPEED} m/s"])
    return Table(["Log", "Result"], rows)


def predictors(first: int | None) -> Table:
    rows = [
        [scene, *(f"{error:.2f} m" for error in _prediction_errors(name))]
        for scene, name in list(SCENES.items())[:first]
    ]
    return Table(["Mean error 2 s ahead, from 1.2 s of past", "Constant velocity", "Grey"], rows)


def following(count: int | None = None) -> tuple[float, int]:
    """The share of labelled scans with a track within 0.4 m of the label, and how often that track's id changes.

    No return is spelt as 0, as many drivers do. `count` limits it to the first scans.
    """
    log = dict(np.load(shared("data/laser_people/following_outdoor.npz")))
    log["ranges"] = np.nan_to_num(log["ranges"], nan=0.0, posinf=0.0)
    scans = corrected(scans_of(log)[:count])
    labels = log["people"][log["people"][:, 0] < len(scans)]
    tracker = Tracker()
    found = [tracker.update(scan) for scan in scans]
    ids = []
    for index, _, *place in labels:
        tracks = found[int(index)]
        distances = lengths(tracks.states[:, :2] - place)
        if distances.min(initial=np.inf) <= _MATCH_DISTANCE:
            ids.append(tracks.ids[distances.argmin()])
    return len(ids) / len(labels), int(np.count_nonzero(np.diff(ids)))


def _tracks_per_scan(log: str) -> tuple[float, float]:
    """All tracks, and those faster than 0.3 m/s. No map is given."""
    settings = Settings()
    found = [frame.people for frame in perceive(read_log(shared(f"data/{log}"), settings), settings)]
    speeds = np.concatenate([lengths(tracks.states[:, 2:]) for tracks in found])
    return len(speeds) / len(found), np.count_nonzero(speeds > _FAST_SPEED) / len(found)


def _prediction_errors(name: str, seen: int = 4, ahead: int = 5) -> list[float]:
    """Mean error 2 s ahead, over every stretch of every recorded pedestrian."""
    rows = np.loadtxt(shared(f"data/pedestrians/{name}.csv"), delimiter=",", skiprows=1)
    walks = [walk for person in np.unique(rows[:, 2]) if len(walk := rows[rows[:, 2] == person, 3:]) >= seen + ahead]
    stretches = np.vstack([sliding_window_view(walk, (seen + ahead, 2))[:, 0] for walk in walks])
    past = stretches[:, :seen]
    truth = stretches[:, -1]
    return [lengths(predict(past, ahead)[:, -1] - truth).mean() for predict in (constant_velocity, grey)]
