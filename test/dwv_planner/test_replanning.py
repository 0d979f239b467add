"""Which new paths count as the old route planned again."""

import itertools

import numpy as np
import pytest

from cornerwise_core.spatial.path import Path
from dwv_planner.manners.replanning import is_same_route
from dwv_planner.path_handler import PathProgress

MARKS = {"none": None, "unmarked": np.zeros(9, bool), "marked": np.arange(9) > 6}


@pytest.mark.parametrize(("old", "new"), list(itertools.product(MARKS, repeat=2)))
def test_a_manoeuvre_in_either_path_makes_it_a_new_route(old, new):
    before, after = (Path(np.linspace([0, 0], [4, 0], 9), 0.0, np.zeros(9), MARKS[name]) for name in (old, new))
    assert is_same_route(PathProgress(before), after, any_heading=False) == ("marked" not in (old, new))
