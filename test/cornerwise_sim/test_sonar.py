import math

import numpy as np
import pytest

from cornerwise_core.geometry import Pose
from cornerwise_core.sensors.echo import Echo
from cornerwise_sim.sensors.sonar import SonarParams, SonarRing


def front(walls=(), discs=(), yaw=0.0, pings=300, **params):
    """The readings of the front sonar of a ring of no size."""
    ring = SonarRing(0.0, 0.3, SonarParams(**params), np.random.default_rng(1))
    segments = np.array([[*wall, 2.0, 0.0][:6] for wall in walls], float).reshape(-1, 6)
    circles = np.array([[*disc, 2.0, 0.0] for disc in discs], float).reshape(-1, 5)
    echoes = [echo for _ in range(2 * pings) for echo in ring.fire(0, Pose(yaw=yaw), Pose(), segments, circles)]
    return np.array([echo.range for echo in echoes if echo.source == "sonar_front"])


def heard(*arguments, **options):
    return np.isfinite(front(*arguments, **options)).mean()


def test_a_wall_gives_its_perpendicular_distance_with_noise_and_dropouts():
    readings = front([(1, -9, 1, 9)], yaw=0.3)
    ranges = readings[np.isfinite(readings)]
    assert (ranges.mean(), ranges.std()) == pytest.approx((1.0, 0.01), abs=0.002)
    assert len(ranges) / len(readings) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize(("degrees", "share"), [(20, 1.0), (25, 0.5), (-25, 0.5), (30, 0.0)])
def test_a_wall_is_heard_within_25_degrees_of_its_normal(degrees, share):
    assert heard([(1, -9, 1, 9)], yaw=math.radians(degrees), dropouts=0) == pytest.approx(share, abs=0.07)


def test_a_wall_that_scatters_is_heard_at_the_edge_of_the_beam():
    readings = front([(1, -9, 1, 9)], yaw=math.radians(70), dropouts=0, scatter=True)
    assert readings.mean() == pytest.approx(math.sqrt(2), abs=0.002)


def test_what_is_too_near_too_far_too_low_too_high_or_hidden_is_not_heard():
    screen = (-1.5, -2, 2.5, 2)
    wall = (1.9, -9, 1.9, 1)
    assert heard([(0.15, -9, 0.15, 9)]) == heard([(2.1, -9, 2.1, 9)]) == heard([(1, -9, 1, 9, 0.2, 0)]) == 0
    assert heard([(1, -9, 1, 9, 0.8, 0.7)]) == 0
    assert heard([screen, wall]) == 0 < heard([wall])


def test_edges_and_corners_are_weaker_than_walls():
    def tip(x):
        return [(x, 0, x + 3, 1), (x, 0, x + 3, -1)]

    # The amplitude sqrt(2 wavelength / range) / 2 pi meets the threshold of -30 dB at 0.436 m.
    assert heard(tip(0.436), dropouts=0) == pytest.approx(0.5, abs=0.07)
    assert heard(tip(1.8)) < 0.05
    assert heard(tip(0.436), edge_gain=-60) == 0
    corner = [(1, 0, -2, 3), (1, 0, -2, -3)]
    assert np.median(front(corner)) == pytest.approx(1.0, abs=0.01)
    assert heard([(1.5, 0, -2, 3.5), (1.5, 0, -2, -3.5)], yaw=0.2, beam_width=0.45) < 0.1


def test_a_joint_in_a_flat_wall_is_no_edge_and_a_cylinder_is_heard():
    assert heard([(-2.6, -3, 0.4, 0), (0.4, 0, 3.4, 3)], edge_gain=20) == 0
    assert np.median(front(discs=[(1, 0.1, 0.25)])) == pytest.approx(math.hypot(1, 0.1) - 0.25, abs=0.003)


@pytest.mark.parametrize(
    ("reading", "meant"),
    [(1.0, 1.0), (-math.inf, 0.2), *((each, math.inf) for each in (math.inf, math.nan, 0.0, 0.1, 2.0, 2.01))],
)
def test_every_spelling_of_silence_means_the_same(reading, meant):
    assert Echo.from_driver(0, Pose(), Pose(), 0.9, reading, (0.2, 2.0)).range == meant
