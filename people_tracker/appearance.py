"""How much each cluster looks like a person, or like a part of one."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.kernels import kernel
from cornerwise_core.sensors.scan import Scan
from people_tracker.circle_fit import fit_discs
from people_tracker.leg_classifier import LegClassifier, can_judge
from people_tracker.segmentation import Clusters
from people_tracker.shape_features import FEATURES, shape_features
from people_tracker.track_table import DEFAULT_RADIUS

_BULGE = FEATURES.index("bulge")
_CLEARANCE = FEATURES.index("clearance")

# A likeness weighs the evidence of motion. It asks far less of a shape than reporting someone who stands does.
_LEG_LOG_ODDS = (-6.5, 3.0)  # from the leg classifier ...
_LEG_LIKENESSES = (0.3, 1.6)  # ... and the likeness at each
_CLEARANCES = (0.45, 0.9)  # m to the nearest other thing ...
_CLEARANCE_FACTORS = (0.6, 1.0)  # ... and what the leg likeness is multiplied by at each
_MIN_ARC_WIDTH = 0.2  # m of a body that must show
_ARC_BULGES = (0.03, 0.09)  # as a fraction of the width, for a body likeness of 0 and of 1
_ARC_MISFITS = (0.015, 0.03)  # m r.m.s. from a circle, for a body likeness of 1 and of 0

# Far away, much furniture looks like a leg.
_SHAPE_RANGE = 3.5  # m, beyond which the log odds of someone standing fall ...
_LOG_ODDS_PER_METRE = 1.0  # ... at this rate

# What stands on the map's open floor is more likely to be a person, and what stands elsewhere less.
_OPEN_FLOOR_LOG_ODDS = 2.5  # added to the leg classifier's, or taken from them
_OFF_FLOOR_LIKENESS = 0.6  # factor; a walker there takes a scan or two longer to confirm
_ROUND_BODY_LOG_ODDS = 2.5
_BODY_WIDTHS = (0.36, 0.65)  # m


class Appearance(NamedTuple):
    """A value for each cluster."""

    leg_likeness: Floats  # 1 for a plausible leg
    body_likeness: Floats  # from 0 to 1 for the arc of a body
    leg_log_odds: Floats  # NaN where the classifier cannot judge
    standing_log_odds: Floats  # that it is a person, even if it never moves; NaN where its shape does not say


def judge_appearance(
    clusters: Clusters, scan: Scan, classifier: LegClassifier, roughness: float, is_on_floor: Bools | None
) -> Appearance:
    """`roughness` is the unfiltered scan's. `is_on_floor` says where the map, if any, shows open floor."""
    features = shape_features(clusters, scan.fan)
    widths = clusters.widths
    log_odds = np.where(can_judge(features), classifier.log_odds(features), np.nan)
    leg_likeness = np.interp(np.fmax(log_odds, _LEG_LOG_ODDS[0]), _LEG_LOG_ODDS, _LEG_LIKENESSES)
    leg_likeness *= np.interp(features[:, _CLEARANCE], _CLEARANCES, _CLEARANCE_FACTORS)
    body_likeness = np.interp(features[:, _BULGE] / widths, _ARC_BULGES, (0, 1)) * (widths > _MIN_ARC_WIDTH)
    radii = np.maximum(widths / 2, DEFAULT_RADIUS)
    misfits = _misfits(clusters, fit_discs(clusters, radii, scan.pose.x, scan.pose.y), radii) / math.sqrt(roughness)
    body_likeness *= np.interp(misfits, _ARC_MISFITS, (1, 0))
    distances = lengths(clusters.hits[clusters.spans[:, 0]] - scan.pose.xy)
    standing = log_odds - _LOG_ODDS_PER_METRE * np.maximum(distances - _SHAPE_RANGE, 0)
    if is_on_floor is not None:
        leg_likeness[~is_on_floor] *= _OFF_FLOOR_LIKENESS
        body_likeness[~is_on_floor] *= _OFF_FLOOR_LIKENESS
        is_round = is_on_floor & (body_likeness == 1)
        standing += np.where(is_on_floor, _OPEN_FLOOR_LOG_ODDS, -_OPEN_FLOOR_LOG_ODDS)
        standing[is_round & (standing < 0) & clusters.occluded.any(axis=1)] = np.nan  # it may be part of a body
        standing[is_round & (widths > _BODY_WIDTHS[0]) & (widths < _BODY_WIDTHS[1])] = _ROUND_BODY_LOG_ODDS
    return Appearance(leg_likeness, body_likeness, log_odds, standing)


@kernel
def _misfits(clusters: Clusters, centres: Floats, radii: Floats) -> Floats:
    """The r.m.s. distance (m) of each cluster's hits from its circle."""
    squares = np.zeros(len(radii))
    for cluster in range(len(radii)):
        first, end = clusters.spans[cluster, 0], clusters.spans[cluster, 1]
        for i in range(first, end):
            dx, dy = clusters.hits[i, 0] - centres[cluster, 0], clusters.hits[i, 1] - centres[cluster, 1]
            squares[cluster] += (math.sqrt(dx * dx + dy * dy) - radii[cluster]) ** 2 / (end - first)
    return np.sqrt(squares)
