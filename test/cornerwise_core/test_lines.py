import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.walls.worlds import distances
from cornerwise_core.geometry import Pose
from cornerwise_core.sensors.line_fitting import fit_segments
from support.worlds import box, scan_of


@given(st.floats(-3.2, 3.2), st.integers(0, 1000))
def test_one_line_is_the_principal_axis_of_its_points(yaw, seed):
    noise = np.random.default_rng(seed).normal(0, 0.008, 80)
    points = Pose(3, -2, yaw).apply(np.column_stack([np.linspace(0, 2, 80), noise]))
    (segment,) = fit_segments(points)
    normal = np.linalg.svd(points - points.mean(axis=0))[2][1]
    assert (segment.reshape(2, 2) - points.mean(axis=0)) @ normal == pytest.approx([0, 0], abs=1e-9)
    assert segment == pytest.approx(points[[0, -1]].ravel(), abs=0.04)


def test_a_room_is_split_at_its_corners(rng):
    walls = np.array(box(-3, -1.5, 3, 2), float)
    segments = fit_segments(scan_of(walls, fov=4.2, rng=rng).points)
    assert len(segments) == 3
    assert distances(segments.reshape(-1, 2), walls).max() < 0.01
    assert segments[1] == pytest.approx([3, -1.5, 3, 2], abs=0.04)


def test_a_doorway_parts_a_wall_and_stray_points_give_nothing():
    wall = [(x, 1.0) for x in np.arange(0, 3, 0.02) if not 1 < x < 1.9]
    assert len(fit_segments(np.array([*wall, (9, 9), (9, 9.1)]))) == 2
    assert fit_segments(np.empty((0, 2))).shape == (0, 4)
