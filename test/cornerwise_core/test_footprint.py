import numpy as np
import pytest
from matplotlib.path import Path as Polygon
from scipy.spatial import ConvexHull

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.footprint import Footprint, point_gap


def test_the_gap_to_a_polygon_equals_a_search_along_its_outline(rng):
    for _ in range(30):
        cloud = np.vstack([rng.uniform(-0.5, 0.5, (6, 2)), 0.1 * np.array([[1, 0], [-1, 1], [-1, -1]])])
        corners = cloud[ConvexHull(cloud).vertices][:: rng.choice([-1, 1])]
        yaw = rng.uniform(-4, 4)
        footprint = Footprint.polygon(corners)
        turned = Pose(yaw=yaw).apply(corners)
        outline = np.linspace(turned, np.roll(turned, 1, axis=0), 2000).reshape(-1, 2)
        for point in rng.uniform(-1, 1, (10, 2)):
            expected = np.hypot(*(outline - point).T).min() * (-1 if Polygon(turned).contains_point(point) else 1)
            assert point_gap(footprint, yaw, *point) == pytest.approx(expected, abs=1e-3)


def test_the_radii_of_a_rectangle():
    footprint = Footprint.parse("[[0.4, 0.3], [-0.4, 0.3], [-0.4, -0.3], [0.4, -0.3], [0.4, 0.3]]", 9.0)
    assert (footprint.inscribed, footprint.circumscribed) == pytest.approx((0.3, 0.5))


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        ("[[1, 1], [-1, 1], [0, 0.5], [-1, -1], [1, -1]]", "convex"),
        ("[[1, 1], [2, 1], [2, 2]]", r"round \(0, 0\)"),
        ("[[1, 1], [2, 1]]", "at least 3"),
    ],
)
def test_a_bad_outline_is_refused(outline, message):
    with pytest.raises(InputError, match=message):
        Footprint.parse(outline, 0.2)
