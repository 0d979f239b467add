"""Cuts a scan into pieces that could each be a body, a leg, or the visible part of one."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, reading

_JOIN = 0.1  # m between neighbouring hits on one thing, beyond twice the spacing of the beams
_CHORD, _DENT = 0.12, 0.045  # m: a dent this deep, within this distance either way, lies between two things
_ON_A_BODY = 0.1  # m from the outline of a predicted body
_FEWEST_HITS, _SPARSE = 3, 0.03  # but one fewer where beams are more than this many metres apart
_UNSEEN = 4  # beams in a row that say nothing, and so are the edge of the view


class Pieces(NamedTuple):
    """Runs of hits. An end is `cut` where something nearer, or the edge of the view, may hide more of the thing."""

    hits: Floats
    spans: Ints  # each piece's first row of `hits`, and one past its last
    cut: Bools  # [piece, end]
    widths: Floats
    background: Floats  # some of the hits on things too large to be people

    def where(self, which: Bools | Ints) -> "Pieces":
        return self._replace(spans=self.spans[which], cut=self.cut[which], widths=self.widths[which])

    def share(self, flags: Bools) -> Floats:
        """How much of each piece is flagged, given a flag for every hit."""
        running = np.concatenate([[0], np.cumsum(flags)])
        return (running[self.spans[:, 1]] - running[self.spans[:, 0]]) / (self.spans[:, 1] - self.spans[:, 0])

    @property
    def samples(self) -> Floats:
        """Three hits spread across each: [piece, hit, xy]."""
        first = self.spans[:, :1]
        end = self.spans[:, 1:]
        return self.hits[first + (end - first) * np.array([1, 2, 3]) // 4]


def segment(scan: Scan, bodies: Floats, max_width: float, roughness: float) -> Pieces:
    """`bodies` are rows of x, y, radius at which people are expected. They part those who overlap."""
    beams = np.flatnonzero(np.isfinite(scan.ranges))
    hits = scan.points
    if scan.is_full_circle and len(beams):  # starting at the widest gap keeps someone on the seam in one piece
        first = int(np.argmax(lengths(hits - np.roll(hits, 1, axis=0))))
        beams = np.roll(beams, -first)
        hits = np.roll(hits, -first, axis=0)
    starts = _starts(hits, scan.ranges[beams], scan.pose.x, scan.pose.y, scan.increment, bodies, math.sqrt(roughness))
    return Pieces(hits, *_describe(hits, beams, starts, scan.fan, max_width))


@inlined
def _apart(hits: Floats, a: int, b: int) -> float:
    return math.sqrt((hits[a, 0] - hits[b, 0]) ** 2 + (hits[a, 1] - hits[b, 1]) ** 2)


@kernel
def _starts(hits: Floats, ranges: Floats, x: float, y: float, increment: float, bodies: Floats, slack: float) -> Ints:
    """The first hit of each piece, and then the number of hits."""
    count = len(hits)
    starts = np.ones(count + 1, np.bool_)
    for i in range(1, count):
        starts[i] = _apart(hits, i - 1, i) > _JOIN * slack + 2 * increment * ranges[i]
    dents = _dents(hits, starts, x, y)
    owners = _owners(hits, bodies)
    for i in range(2, count - 2):
        if dents[i] > _DENT * slack and dents[i] >= dents[max(i - 3, 0) : i + 4].max():
            starts[i + (ranges[i - 1] > ranges[i + 1])] = True  # the hit in the dent goes with the farther side
    for i in range(3, count - 2):
        before = owners[i - 1]
        after = owners[i]
        steady = owners[i - 3] == owners[i - 2] == before and after == owners[i + 1] == owners[i + 2]
        if steady and before != after and min(before, after) >= 0 and not starts[i - 2 : i + 3].any():
            starts[i] = True
    return np.flatnonzero(starts)


@kernel
def _dents(hits: Floats, starts: Bools, x: float, y: float) -> Floats:
    """How far each hit lies behind the chord between its neighbours, as seen from (x, y)."""
    dents = np.zeros(len(hits))
    for i in range(len(hits)):
        a = b = i
        while not starts[a] and _apart(hits, a, i) < _CHORD:
            a -= 1
        while not starts[b + 1] and _apart(hits, b, i) < _CHORD:
            b += 1
        if a < i < b:
            dx, dy = hits[b, 0] - hits[a, 0], hits[b, 1] - hits[a, 1]
            side = dx * (hits[i, 1] - hits[a, 1]) - dy * (hits[i, 0] - hits[a, 0])
            towards = dx * (y - hits[a, 1]) - dy * (x - hits[a, 0])
            dents[i] = -side * math.copysign(1.0, towards) / max(_apart(hits, a, b), 1e-6)
    return dents


@kernel
def _owners(hits: Floats, bodies: Floats) -> Ints:
    owners = np.full(len(hits), -1)
    misses = np.full(len(hits), _ON_A_BODY)
    for body in range(len(bodies)):
        x = bodies[body, 0]
        y = bodies[body, 1]
        radius = bodies[body, 2]
        for i in range(len(hits)):
            squared = (hits[i, 0] - x) ** 2 + (hits[i, 1] - y) ** 2
            if squared < (radius + _ON_A_BODY) ** 2 and abs(math.sqrt(squared) - radius) < misses[i]:
                owners[i] = body
                misses[i] = abs(math.sqrt(squared) - radius)
    return owners


@kernel
def _describe(
    hits: Floats, beams: Ints, starts: Ints, fan: ScanArrays, max_width: float
) -> tuple[Ints, Bools, Floats, Floats]:
    most = len(starts) - 1
    found = 0
    spans = np.empty((most, 2), np.int64)
    cut = np.empty((most, 2), np.bool_)
    widths = np.empty(most)
    is_large = np.zeros(len(hits), np.bool_)
    for piece in range(most):
        first = starts[piece]
        last = starts[piece + 1] - 1
        spacing = fan.increment * fan.ranges[beams[first]]
        width = _apart(hits, first, last) + spacing
        if last - first + 1 < _FEWEST_HITS - (spacing > _SPARSE):
            continue
        if max(width, _apart(hits, first, (first + last) // 2)) > max_width:
            is_large[first : last + 1 : 3] = width > 1.5 * max_width
            continue
        spans[found, 0] = first
        spans[found, 1] = last + 1
        widths[found] = width
        cut[found, 0] = _is_cut(fan, beams[first], -1)
        cut[found, 1] = _is_cut(fan, beams[last], 1)
        found += 1
    return spans[:found], cut[:found], widths[:found], hits[is_large]


@inlined
def _is_cut(fan: ScanArrays, beam: int, outwards: int) -> bool:
    for step in range(1, _UNSEEN + 1):
        beside = reading(fan, beam + outwards * step)
        if not math.isnan(beside):
            return beside < fan.ranges[beam] + 0.02
    return True
