"""Splits a scan into clusters that could each be a body, a leg, or the visible part of one."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, reading

_JOIN_DISTANCE = 0.1  # m between neighbouring hits on one thing ...
_JOIN_SPACINGS = 2  # ... plus this many beam spacings
_DENT_HALF_WIDTH = 0.12  # m to each side of a hit, over which a dent is measured
_MIN_DENT_DEPTH = 0.045  # m; a deeper dent lies between two things
_DENT_PEAK_HITS = 3  # to each side, among which a dent must be the deepest
_BODY_TOLERANCE = 0.1  # m from the outline of a predicted body
_MIN_HITS = 3  # in a cluster
_MIN_SPARSE_HITS = 2  # in a cluster where beams are sparse
_SPARSE_SPACING = 0.03  # m between beams, above which they are sparse
_BACKGROUND_WIDTH_FACTOR = 1.5  # times the widest person; anything wider is background
_BACKGROUND_STRIDE = 3  # hits between the background samples
_VIEW_EDGE_BEAMS = 4  # invalid readings in a row that count as the edge of the view
_OCCLUSION_TOLERANCE = 0.02  # m by which the next hit may be farther and still hide the end of a cluster


class Clusters(NamedTuple):
    """Runs of hits. An end is `occluded` if something nearer, or the edge of the view, may hide more of it."""

    hits: Floats
    spans: Ints  # each cluster's first row of `hits`, and one past its last
    occluded: Bools  # [cluster, end]
    widths: Floats
    background: Floats  # some of the hits on things too large to be people

    def where(self, which: Bools | Ints) -> "Clusters":
        return self._replace(spans=self.spans[which], occluded=self.occluded[which], widths=self.widths[which])

    def fraction(self, flags: Bools) -> Floats:
        """The fraction of each cluster that is flagged, given a flag for every hit."""
        running = np.concatenate([[0], np.cumsum(flags)])
        return (running[self.spans[:, 1]] - running[self.spans[:, 0]]) / (self.spans[:, 1] - self.spans[:, 0])

    @property
    def samples(self) -> Floats:
        """Three hits spread across each: [cluster, hit, xy]."""
        first = self.spans[:, :1]
        end = self.spans[:, 1:]
        return self.hits[first + (end - first) * np.array([1, 2, 3]) // 4]


def segment(scan: Scan, bodies: Floats, max_width: float, roughness: float) -> Clusters:
    """`bodies` are rows of x, y, radius at which people are expected. They split people who overlap."""
    beams = np.flatnonzero(np.isfinite(scan.ranges))
    hits = scan.points
    if scan.is_full_circle and len(beams):  # starting at the widest gap keeps someone on the seam in one cluster
        first = int(np.argmax(lengths(hits - np.roll(hits, 1, axis=0))))
        beams = np.roll(beams, -first)
        hits = np.roll(hits, -first, axis=0)
    starts = _cluster_starts(
        hits, scan.ranges[beams], scan.pose.x, scan.pose.y, scan.increment, bodies, math.sqrt(roughness)
    )
    return Clusters(hits, *_describe(hits, beams, starts, scan.fan, max_width))


@inlined
def _distance(hits: Floats, a: int, b: int) -> float:
    return math.sqrt((hits[a, 0] - hits[b, 0]) ** 2 + (hits[a, 1] - hits[b, 1]) ** 2)


@kernel
def _cluster_starts(
    hits: Floats, ranges: Floats, x: float, y: float, increment: float, bodies: Floats, tolerance_scale: float
) -> Ints:
    """The first hit of each cluster, and then the number of hits."""
    count = len(hits)
    starts = np.ones(count + 1, np.bool_)
    for i in range(1, count):
        starts[i] = (
            _distance(hits, i - 1, i) > _JOIN_DISTANCE * tolerance_scale + _JOIN_SPACINGS * increment * ranges[i]
        )
    dents = _dents(hits, starts, x, y)
    body_of_hit = _nearest_bodies(hits, bodies)
    for i in range(2, count - 2):
        if dents[i] <= _MIN_DENT_DEPTH * tolerance_scale:
            continue
        if dents[i] >= dents[max(i - _DENT_PEAK_HITS, 0) : i + _DENT_PEAK_HITS + 1].max():
            start = i + 1 if ranges[i - 1] > ranges[i + 1] else i  # the hit in the dent goes with the farther side
            starts[start] = True
    for i in range(3, count - 2):
        before = body_of_hit[i - 1]
        after = body_of_hit[i]
        steady = (
            body_of_hit[i - 3] == body_of_hit[i - 2] == before and after == body_of_hit[i + 1] == body_of_hit[i + 2]
        )
        if steady and before != after and min(before, after) >= 0 and not starts[i - 2 : i + 3].any():
            starts[i] = True
    return np.flatnonzero(starts)


@kernel
def _dents(hits: Floats, starts: Bools, x: float, y: float) -> Floats:
    """How far each hit lies behind the chord between its neighbours, as seen from (x, y)."""
    dents = np.zeros(len(hits))
    for i in range(len(hits)):
        a = b = i
        while not starts[a] and _distance(hits, a, i) < _DENT_HALF_WIDTH:
            a -= 1
        while not starts[b + 1] and _distance(hits, b, i) < _DENT_HALF_WIDTH:
            b += 1
        if a < i < b:
            dx, dy = hits[b, 0] - hits[a, 0], hits[b, 1] - hits[a, 1]
            side = dx * (hits[i, 1] - hits[a, 1]) - dy * (hits[i, 0] - hits[a, 0])
            towards = dx * (y - hits[a, 1]) - dy * (x - hits[a, 0])
            dents[i] = -side * math.copysign(1.0, towards) / max(_distance(hits, a, b), 1e-6)
    return dents


@kernel
def _nearest_bodies(hits: Floats, bodies: Floats) -> Ints:
    body_of_hit = np.full(len(hits), -1)
    misses = np.full(len(hits), _BODY_TOLERANCE)
    for body in range(len(bodies)):
        x = bodies[body, 0]
        y = bodies[body, 1]
        radius = bodies[body, 2]
        for i in range(len(hits)):
            squared = (hits[i, 0] - x) ** 2 + (hits[i, 1] - y) ** 2
            if squared < (radius + _BODY_TOLERANCE) ** 2 and abs(math.sqrt(squared) - radius) < misses[i]:
                body_of_hit[i] = body
                misses[i] = abs(math.sqrt(squared) - radius)
    return body_of_hit


@kernel
def _describe(
    hits: Floats, beams: Ints, starts: Ints, scan: ScanArrays, max_width: float
) -> tuple[Ints, Bools, Floats, Floats]:
    max_count = len(starts) - 1
    found = 0
    spans = np.empty((max_count, 2), np.int64)
    occluded = np.empty((max_count, 2), np.bool_)
    widths = np.empty(max_count)
    is_large = np.zeros(len(hits), np.bool_)
    for cluster in range(max_count):
        first = starts[cluster]
        last = starts[cluster + 1] - 1
        spacing = scan.increment * scan.ranges[beams[first]]
        width = _distance(hits, first, last) + spacing
        min_hits = _MIN_SPARSE_HITS if spacing > _SPARSE_SPACING else _MIN_HITS
        if last - first + 1 < min_hits:
            continue
        if max(width, _distance(hits, first, (first + last) // 2)) > max_width:
            is_large[first : last + 1 : _BACKGROUND_STRIDE] = width > _BACKGROUND_WIDTH_FACTOR * max_width
            continue
        spans[found, 0] = first
        spans[found, 1] = last + 1
        widths[found] = width
        occluded[found, 0] = _is_occluded(scan, beams[first], -1)
        occluded[found, 1] = _is_occluded(scan, beams[last], 1)
        found += 1
    return spans[:found], occluded[:found], widths[:found], hits[is_large]


@inlined
def _is_occluded(scan: ScanArrays, beam: int, outwards: int) -> bool:
    for step in range(1, _VIEW_EDGE_BEAMS + 1):
        beside = reading(scan, beam + outwards * step)
        if not math.isnan(beside):
            return beside < scan.ranges[beam] + _OCCLUSION_TOLERANCE
    return True
