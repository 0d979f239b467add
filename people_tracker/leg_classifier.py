"""Recognises legs by their shape in one scan, with a small neural network that `training/legs.py` trains."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats
from people_tracker.shape_features import FEATURES

WEIGHTS_FILE = Path(__file__).with_name("leg_weights.txt")
_WIDTH = FEATURES.index("width")
_BEAM_SPACING = FEATURES.index("beam_spacing")
_MIN_WIDTH = 0.06  # m
_MAX_WIDTH = 0.45  # m, of two legs seen as one
_MAX_BEAM_SPACING = 0.055  # m; with fewer hits a leg has no shape


def can_judge(features: Floats) -> Bools:
    """Whether each cluster is of the sizes that the network is trained on."""
    widths = features[:, _WIDTH]
    return (widths > _MIN_WIDTH) & (widths < _MAX_WIDTH) & (features[:, _BEAM_SPACING] < _MAX_BEAM_SPACING)


class LegClassifier(NamedTuple):
    """One hidden layer of rectified linear units."""

    units: Floats  # a row for each: a weight for each feature, its bias, and its weight in the output

    @classmethod
    def load(cls) -> "LegClassifier":
        return cls(np.loadtxt(WEIGHTS_FILE))

    def log_odds(self, features: Floats) -> Floats:
        """That each row of `features` is a person's leg, or both legs."""
        return np.maximum(features @ self.units[:, :-2].T + self.units[:, -2], 0) @ self.units[:, -1]
