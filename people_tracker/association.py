"""Data association: assigns a scan's clusters to tracks, and starts new tracks for the rest."""

import numpy as np
from scipy.spatial.distance import cdist

from cornerwise_core.geometry import Bools, Floats, Ints
from cornerwise_core.sensors.scan import Scan
from people_tracker.circle_fit import fit_discs
from people_tracker.confirmation import ClusterEvidence, Sightings, judge_sightings
from people_tracker.motion_detection import NO_EVIDENCE, has_left
from people_tracker.scan_history import HISTORY_TIME
from people_tracker.segmentation import Clusters
from people_tracker.track_table import DEFAULT_RADIUS, LEG_SCORE_THRESHOLD, TrackTable, solve_assignment

_MIN_CLUSTER_WIDTH = 0.06  # m; anything narrower starts no track
_LEG_RADIUS = 0.06  # m
_MAX_LEG_RADIUS = 0.09  # m
_MAX_LEG_WIDTH = 0.22  # m
_MAX_LEG_PAIR_WIDTH = 0.32  # m, of two legs seen as one cluster
_MAX_STRIDE = 0.65  # m between the legs of one person
_MIN_PERSON_DISTANCE = 0.4  # m between two people
_MAX_STATIC_SPEED = 0.3  # m/s; a static cluster cannot belong to a faster track
_FULL_VIEW_WIDTH = 1.3  # radii; a wider cluster shows most of a body

# Gates: how far a cluster may be from a track.
_BODY_GATE = 0.22  # m
_LEG_GATE = 0.4  # m
_SECOND_LEG_GATE = _LEG_GATE + 0.05  # m; uncertainty does not widen this one
_GATE_SIGMAS = 2  # standard deviations of the track's position that widen a gate
_MAX_GATE_WIDENING = 0.45  # m

# Assignment costs, added to the distance.
_SECOND_LEG_COST = 0.05  # m
_NEW_TRACK_COST = 0.25  # m
_COST_SCALE = 1.2  # m; brings the costs under 1

_RADIUS_GAIN = 0.15  # fraction of the error corrected per scan
_LEG_SCORE_GAIN = 0.25  # fraction of the error corrected per scan
_INITIAL_SCORE_LEGS = 0.65  # leg score, from 0 to 1
_INITIAL_SCORE_NARROW = 0.45  # leg score, for a narrow cluster that is partly hidden
_INITIAL_SCORE_BODY = 0.3  # leg score
_MIN_MERGE_SCORE = 0.4  # leg score above which two close tracks are merged
_CONFIRMED_RANK_BONUS = 2**62  # larger than any id

# The noise of a centre found from each of these, as a multiple of a whole body's.
_PARTIAL_BODY_NOISE_FACTOR = 2.5
_TWO_LEGS_NOISE_FACTOR = 2.0
_ONE_LEG_NOISE_FACTOR = 5.0


class DataAssociation:
    """One scan's clusters, each fitted both as a body and as a leg. The track's leg score decides which is used."""

    def __init__(
        self, table: TrackTable, scan: Scan, clusters: Clusters, evidence: ClusterEvidence, noise: float
    ) -> None:
        self._table = table
        self._scan = scan
        self._clusters = clusters
        self._evidence = evidence
        self._noise = noise
        self._is_whole = ~(clusters.occluded[:, 0] | clusters.occluded[:, 1])
        self._is_narrow = clusters.widths < _MAX_LEG_WIDTH
        is_leg_pair = (evidence.appearance.leg_log_odds > 0) & (clusters.widths < _MAX_LEG_PAIR_WIDTH)
        self._looks_like_legs = self._is_whole & (self._is_narrow | is_leg_pair)
        self._radii = np.maximum(clusters.widths / 2, DEFAULT_RADIUS)
        self._as_body = self._fit(clusters, self._radii)
        self._as_leg = self._fit(clusters, (clusters.widths / 2).clip(_LEG_RADIUS, _MAX_LEG_RADIUS))

    def apply(self) -> None:
        assignment = self._assign(self._evidence.motion.stayed)
        self._correct(assignment)
        self._start_tracks(np.flatnonzero((assignment < 0) & (self._clusters.widths > _MIN_CLUSTER_WIDTH)))
        self._merge_leg_tracks()

    def _fit(self, clusters: Clusters, radii: Floats) -> Floats:
        return fit_discs(clusters, radii, self._scan.pose.x, self._scan.pose.y)

    def _assign(self, stayed: Bools) -> Ints:
        """Each cluster's row in the track table, or -1. A track with legs may take two clusters."""
        table = self._table
        assignment = np.full(len(stayed), -1)
        has_legs = table.rows["leg_score"] > LEG_SCORE_THRESHOLD
        track_rows = np.concatenate([np.arange(len(has_legs)), np.flatnonzero(has_legs)])
        legs = has_legs[track_rows, None]
        is_second = (np.arange(len(track_rows)) >= len(has_legs))[:, None]
        positions = table.positions[track_rows]
        distances = np.where(legs, cdist(positions, self._as_leg), cdist(positions, self._as_body))
        widening = np.minimum(_GATE_SIGMAS * table.position_std[track_rows, None], _MAX_GATE_WIDENING)
        allowed = distances < np.where(legs, _LEG_GATE, _BODY_GATE) + widening
        allowed &= ~(stayed & (table.speeds[track_rows, None] > _MAX_STATIC_SPEED))
        allowed &= ~is_second | (self._is_narrow & (distances < _SECOND_LEG_GATE))
        # Old confirmed tracks come first, so that a track on background clutter cannot take over someone's identity.
        maturity = table.is_confirmed * np.minimum((table.time - table.rows["created_at"]) / HISTORY_TIME, 1)
        costs = (
            distances + _SECOND_LEG_COST * is_second + _NEW_TRACK_COST * (1 - maturity[track_rows, None])
        ) / _COST_SCALE
        rows, columns = solve_assignment(costs, allowed)
        assignment[columns] = track_rows[rows]
        return assignment

    def _correct(self, assignment: Ints) -> None:
        rows = self._table.rows
        taken = np.flatnonzero(assignment >= 0)
        taken = taken[np.argsort(assignment[taken], kind="stable")]
        counts = np.bincount(assignment[taken])
        which = np.flatnonzero(counts)
        counts = counts[which]
        ends = np.cumsum(counts)
        first = taken[ends - counts]
        last = taken[ends - 1]
        clusters = self._clusters.where(first)
        is_whole = self._is_whole[first]
        is_legs = (counts == 2) | self._looks_like_legs[first]
        is_body = ~is_legs & (clusters.widths > _MAX_LEG_PAIR_WIDTH)
        rows["leg_score"][which] += _LEG_SCORE_GAIN * (is_legs | is_body) * (is_legs - rows["leg_score"][which])
        rows["radius"][which] += _RADIUS_GAIN * (is_whole & is_body) * (self._radii[first] - rows["radius"][which])

        has_legs = rows["leg_score"][which] > LEG_SCORE_THRESHOLD
        between_legs = (self._as_leg[first] + self._as_leg[last]) / 2
        measured = np.where(has_legs[:, None], between_legs, self._fit(clusters, rows["radius"][which]))
        both_legs = (counts == 2) | ~self._is_narrow[first]
        mostly_visible = clusters.widths > _FULL_VIEW_WIDTH * rows["radius"][which]
        leg_noise = np.where(both_legs, _TWO_LEGS_NOISE_FACTOR, _ONE_LEG_NOISE_FACTOR)
        noise_factor = np.where(has_legs, leg_noise, np.where(mostly_visible, 1.0, _PARTIAL_BODY_NOISE_FACTOR))
        rows["one_leg_share"][which] += _LEG_SCORE_GAIN * (~both_legs - rows["one_leg_share"][which])
        left = has_left(rows["reference_hits"][which], self._scan.fan, self._evidence.motion.tolerance_scale)
        judge_sightings(self._table, Sightings(which, measured, first, last, left), self._evidence, self._scan)
        self._table.correct(which, measured, self._noise * noise_factor)

        stale = self._scan.time - rows["reference_time"][which] > HISTORY_TIME
        rows["reference_hits"][which[stale]] = clusters.samples[stale]
        rows["reference_time"][which[stale]] = self._scan.time

    def _start_tracks(self, unassigned: Ints) -> None:
        """Two narrow clusters that are each other's nearest, within a stride, start one track."""
        if not len(unassigned):
            return
        narrow = self._is_narrow[unassigned]
        legs = self._as_leg[unassigned]
        own = np.arange(len(unassigned))
        apart = np.where(narrow & narrow[:, None] & (own != own[:, None]), cdist(legs, legs), np.inf)
        partners = apart.argmin(axis=1)
        paired = (
            (partners[partners] == own)
            & (apart.min(axis=1) < _MAX_STRIDE)
            & (self._is_whole[unassigned] | self._is_whole[unassigned][partners])
        )
        starts = ~paired | (own < partners)
        partners = np.where(paired, partners, own)
        has_legs = paired | self._looks_like_legs[unassigned]
        positions = np.where(has_legs[:, None], (legs + legs[partners]) / 2, self._as_body[unassigned])
        noise_factor = np.where(narrow, _PARTIAL_BODY_NOISE_FACTOR, 1.0)
        new = self._table.add(positions[starts], self._noise * noise_factor[starts])
        first = unassigned[starts]
        unsure = np.where(narrow, _INITIAL_SCORE_NARROW, _INITIAL_SCORE_BODY)
        new["leg_score"] = np.where(has_legs, _INITIAL_SCORE_LEGS, unsure)[starts]
        new["radius"] = self._radii[first]
        new["reference_hits"] = self._clusters.samples[first]
        rows = len(self._table.rows) - len(new) + np.arange(len(new))
        seen = Sightings(rows, positions[starts], first, unassigned[partners[starts]], np.full(len(new), NO_EVIDENCE))
        judge_sightings(self._table, seen, self._evidence, self._scan)

    def _merge_leg_tracks(self) -> None:
        """A long stride can leave each leg with a track of its own. Keep the confirmed one, or else the older."""
        table = self._table
        small = np.flatnonzero(table.rows["leg_score"] > _MIN_MERGE_SCORE)
        rank = (table.rows["id"] - table.is_confirmed * _CONFIRMED_RANK_BONUS)[small]
        positions = table.positions[small]
        is_double = ((cdist(positions, positions) < _MIN_PERSON_DISTANCE) & (rank < rank[:, None])).any(axis=1)
        if is_double.any():
            table.keep(np.delete(np.arange(len(table.rows)), small[is_double]))
