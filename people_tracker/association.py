"""Gives the pieces of a scan to the tracks that they belong to, and starts tracks for the rest."""

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.sensors.scan import Scan
from people_tracker.circle_fit import fit_discs
from people_tracker.motion_detection import MEMORY, Verdict, has_left
from people_tracker.segmentation import Pieces
from people_tracker.track_table import USUAL_RADIUS, Table, pair_up

_SPECK, _LEG_RADIUS, _WIDEST_LEG, _WIDEST_LEGS = 0.06, 0.06, 0.22, 0.32  # m
_STRIDE, _ONE_PERSON = 0.65, 0.4  # m between two legs, at most; and between two people, at least
_GATE, _LEG_GATE = 0.22, 0.4  # m, beyond what a track's uncertainty allows
_CONVINCING = 0.25  # m; motion of anything narrower takes more sightings to prove
_BRISK = 0.3  # m/s; what has long stood in place cannot be a track this fast
# How much less certain than a whole body's is the centre found from these.
_PART_OF_A_BODY = 2.5
_TWO_LEGS = 2.0
_ONE_LEG = 5.0


class Sightings:
    """One scan's pieces, each read both as a body and as a leg. Its track's history says which it is."""

    def __init__(self, table: Table, scan: Scan, pieces: Pieces, noise: float) -> None:
        self._table = table
        self._scan = scan
        self._pieces = pieces
        self._noise = noise
        self._is_whole = ~(pieces.cut[:, 0] | pieces.cut[:, 1])
        self._is_narrow = pieces.widths < _WIDEST_LEG
        self._radii = np.maximum(pieces.widths / 2, USUAL_RADIUS)
        self._as_body = self._fit(pieces, self._radii)
        self._as_leg = self._fit(pieces, np.maximum(pieces.widths / 2, _LEG_RADIUS))

    def apply(self, verdict: Verdict) -> None:
        owners = self._owners(verdict.stayed)
        self._correct(owners, verdict)
        self._start(np.flatnonzero((owners < 0) & (self._pieces.widths > _SPECK)), verdict)
        self._merge()

    def _fit(self, pieces: Pieces, radii: Floats) -> Floats:
        return fit_discs(pieces, radii, self._scan.pose.x, self._scan.pose.y)

    def _owners(self, stayed: Bools) -> Ints:
        """Each piece's row of the table, or -1. A track with legs may take two."""
        table = self._table
        owners = np.full(len(stayed), -1)
        has_legs = table.rows["legginess"] > 0.5
        takers = np.concatenate([np.arange(len(has_legs)), np.flatnonzero(has_legs)])
        legs = has_legs[takers, None]
        is_second = (np.arange(len(takers)) >= len(has_legs))[:, None]
        distances = lengths(table.positions[takers, None] - np.where(legs[..., None], self._as_leg, self._as_body))
        allowed = distances < np.where(legs, _LEG_GATE, _GATE) + np.minimum(2 * table.doubts[takers, None], 0.45)
        allowed &= ~(stayed & (table.speeds[takers, None] > _BRISK))
        allowed &= ~is_second | (self._is_narrow & (distances < _LEG_GATE + 0.05))
        # Those long known come first, so that a scrap of background cannot take over someone's identity.
        standing = table.is_proved * np.minimum((table.time - table.rows["born"]) / MEMORY, 1)
        costs = (distances + 0.05 * is_second + 0.25 * (1 - standing[takers, None])) / 1.2
        rows, columns = pair_up(costs, allowed)
        owners[columns] = takers[rows]
        return owners

    def _correct(self, owners: Ints, verdict: Verdict) -> None:
        rows = self._table.rows
        taken = np.flatnonzero(owners >= 0)
        which, index, counts = np.unique(owners[taken], return_index=True, return_counts=True)
        first = taken[index]
        last = taken[::-1][np.unique(owners[taken][::-1], return_index=True)[1]]
        pieces = self._pieces.where(first)
        is_whole = self._is_whole[first]
        is_legs = (counts == 2) | (is_whole & self._is_narrow[first])
        is_body = ~is_legs & (pieces.widths > _WIDEST_LEGS)
        rows["legginess"][which] += 0.25 * (is_legs | is_body) * (is_legs - rows["legginess"][which])
        rows["radius"][which] += 0.15 * (is_whole & is_body) * (self._radii[first] - rows["radius"][which])

        has_legs = rows["legginess"][which] > 0.5
        between_legs = (self._as_leg[first] + self._as_leg[last]) / 2
        seen = np.where(has_legs[:, None], between_legs, self._fit(pieces, rows["radius"][which]))
        both_legs = (counts == 2) | ~self._is_narrow[first]
        most_of_it = pieces.widths > 1.3 * rows["radius"][which]
        doubt = np.select([has_legs & both_legs, has_legs, most_of_it], [_TWO_LEGS, _ONE_LEG, 1.0], _PART_OF_A_BODY)
        moved = (
            verdict.entered[first]
            | verdict.entered[last]
            | has_left(rows["anchor"][which], verdict.view, verdict.slack)
        )
        bulk = np.minimum((pieces.widths + (counts == 2) * self._pieces.widths[last]) / _CONVINCING, 1)
        self._table.weigh(which, (moved & ~verdict.stayed[first]) * bulk / verdict.slack)
        self._table.correct(which, seen, self._noise * doubt)

        stale = self._scan.time - rows["anchored"][which] > MEMORY
        rows["anchor"][which[stale]] = pieces.samples[stale]
        rows["anchored"][which[stale]] = self._scan.time

    def _start(self, free: Ints, verdict: Verdict) -> None:
        """Two narrow pieces that are each other's nearest, within a stride, start one track."""
        if not len(free):
            return
        narrow = self._is_narrow[free]
        legs = self._as_leg[free]
        own = np.arange(len(free))
        apart = np.where(narrow & narrow[:, None] & (own != own[:, None]), lengths(legs - legs[:, None]), np.inf)
        mates = apart.argmin(axis=1)
        paired = (
            (mates[mates] == own) & (apart.min(axis=1) < _STRIDE) & (self._is_whole[free] | self._is_whole[free][mates])
        )
        mates, starts = np.where(paired, mates, own), ~paired | (own < mates)
        has_legs = paired | (narrow & self._is_whole[free])
        positions = np.where(has_legs[:, None], (legs + legs[mates]) / 2, self._as_body[free])
        doubt = np.where(narrow, _PART_OF_A_BODY, 1.0)
        new = self._table.add(positions[starts], self._noise * doubt[starts])
        first = free[starts]
        new["legginess"] = np.select([has_legs, narrow], [0.65, 0.45], 0.3)[starts]
        new["radius"] = self._radii[first]
        new["anchor"] = self._pieces.samples[first]
        new["proof"] = verdict.entered[first] * np.minimum(self._pieces.widths[first] / _CONVINCING, 1) / verdict.slack

    def _merge(self) -> None:
        """A long stride can leave each leg with a track of its own. The one with the better claim stays."""
        table = self._table
        rank = table.rows["id"] - table.is_proved * 2**62
        small = table.rows["legginess"] > 0.4
        close = lengths(table.positions - table.positions[:, None]) < _ONE_PERSON
        table.rows = table.rows[~(close & small & small[:, None] & (rank < rank[:, None])).any(axis=1)]
