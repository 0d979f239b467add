"""The clusters that the leg classifier learns from."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.needs import shared
from benchmarks.people.recordings import no_people, recorded, walking_legs
from cornerwise.replay import read_log
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.sensors.scan import Scan
from people_tracker.leg_classifier import can_judge
from people_tracker.params import TrackerParams
from people_tracker.segmentation import segment
from people_tracker.shape_features import shape_features

_LEG_FILES = ("legs_1", "legs_4")  # the benchmark scores on the other two
_FURNISHED_LOGS = ("intel-corrected", "seattle-corrected")
_FOLLOWING_STRIDE = 4  # scans
_LEG_DISTANCE = 0.12  # m from a leg's label to its cluster
_PERSON_DISTANCE = 0.35  # m from a person's label to their legs
_MAX_ADDED_NOISE = 0.012  # m
_MAX_INCREMENT = math.radians(1.1)  # of a thinned scan

# Drawn people and furniture, as ranges to draw from.
_LEG_RADII = (0.05, 0.08)  # m
_LEG_DISTANCES = (0.15, 0.32)  # m between the two centres
_POST_RADII = (0.015, 0.035)  # m, of the legs of chairs and tables
_POST_DISTANCES = (0.3, 0.7)  # m
_RANGES = (0.6, 5.0)  # m
_NOISES = (0.004, 0.018)  # m
_STANDING_ROOM = 0.4  # m of free space round the centre
_PLACES_TRIED = 6  # in each scan

Interval = tuple[float, float]
Labelled = tuple[Scan, Floats]  # a scan, and the places of the legs or people in it


class Examples(NamedTuple):
    name: str
    features: Floats
    are_legs: bool
    weight: float  # its share of the training; things that are not legs get more, as they are far more common


def collect(rng: np.random.Generator) -> list[Examples]:
    legs = [each for name in _LEG_FILES for each in walking_legs(name)]
    scans, log = recorded("laser_people/following_outdoor")
    followed = [(scans[int(row[0])], row[None, 2:]) for row in log["people"][::_FOLLOWING_STRIDE]]
    rooms = no_people(held_out=False)
    offices = [
        replace(reading.data, pose=Pose())
        for name in _FURNISHED_LOGS
        for reading in read_log(shared(f"data/laser_logs/{name}.log.gz"), Settings())
        if isinstance(reading.data, Scan)
    ]
    drawn = [_with_pairs(scan, _LEG_RADII, _LEG_DISTANCES, rng) for scan in rooms * 4 + offices]
    posts = [_with_pairs(scan, _POST_RADII, _POST_DISTANCES, rng) for scan in rooms * 3 + offices]
    return [
        Examples("legs indoors", _near_labels(legs, _LEG_DISTANCE, rng), are_legs=True, weight=1.0),
        Examples("legs outdoors", _near_labels(followed, _PERSON_DISTANCE, rng), are_legs=True, weight=0.5),
        Examples("drawn legs", _near_labels(drawn, _LEG_DISTANCE, rng), are_legs=True, weight=1.0),
        Examples("drawn posts", _near_labels(posts, _LEG_DISTANCE, rng), are_legs=False, weight=1.0),
        Examples("empty rooms", _everything(rooms, rng), are_legs=False, weight=5.0),
        Examples("offices", _everything(offices, rng), are_legs=False, weight=5.0),
    ]


def _near_labels(labelled: Iterable[Labelled], distance: float, rng: np.random.Generator) -> Floats:
    return np.vstack(
        [
            features[(lengths(places[:, None] - labels) < distance).any(axis=1)]
            for scan, labels in labelled
            for features, places in _clusters(scan, rng)
        ]
    )


def _everything(scans: Iterable[Scan], rng: np.random.Generator) -> Floats:
    return np.vstack([features for scan in scans for features, _ in _clusters(scan, rng)])


def _clusters(scan: Scan, rng: np.random.Generator) -> Iterator[tuple[Floats, Floats]]:
    """The features and places of the clusters in a scan, and in copies of it as coarser, noisier scanners see it."""
    for stride in range(1, int(_MAX_INCREMENT / scan.increment) + 1):
        ranges = scan.ranges[::stride]
        noise = rng.normal(0, rng.uniform(0, _MAX_ADDED_NOISE) * rng.integers(2), len(ranges))
        copy = replace(scan, increment=stride * scan.increment, ranges=ranges + noise)
        clusters = segment(copy.denoised(), np.empty((0, 3)), TrackerParams().max_width, copy.roughness)
        features = shape_features(clusters, copy.denoised().fan)
        judged = can_judge(features)
        yield features[judged], clusters.samples[judged, 1]


def _with_pairs(scan: Scan, radii: Interval, distances: Interval, rng: np.random.Generator) -> Labelled:
    """Draw pairs of discs where the scan shows room. The recorded people mostly walk, and never among furniture."""
    legs = []
    for beam in rng.integers(len(scan.ranges), size=_PLACES_TRIED):
        centre = scan.directions[beam] * rng.uniform(*_RANGES)
        if not scan.sees_past(centre[None], _STANDING_ROOM, _STANDING_ROOM)[0]:
            continue
        offset = Pose(yaw=rng.uniform(0, math.tau)).apply(np.array([rng.uniform(*distances) / 2, 0]))
        radius = rng.uniform(*radii)
        noise = rng.normal(0, rng.uniform(*_NOISES), len(scan.ranges))
        for leg in (centre + offset, centre - offset):
            along = scan.directions @ leg
            half_chords = radius**2 - leg @ leg + along**2
            hit = np.where((along > 0) & (half_chords > 0), along - np.sqrt(np.abs(half_chords)) + noise, np.nan)
            scan = replace(scan, ranges=np.fmin(scan.ranges, hit))
            legs.append(leg)
    return scan, np.reshape(legs, (-1, 2))
