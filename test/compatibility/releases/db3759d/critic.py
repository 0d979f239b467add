"""A user's critic that reads all that the manual offers. It forbids a turn to the left."""

import numpy as np

READS = ("points", "yaws", "speeds", "turn_rates", "obstacle_gaps", "people_gaps")
seen = []


def cost(candidates):
    seen.append({name: np.array(getattr(candidates, name)) for name in READS})
    assert len(candidates) == len(candidates.points)
    return np.where(candidates.turn_rates[:, 1] > 0, np.inf, 0.0)
