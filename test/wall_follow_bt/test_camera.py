import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.walls import camera_rig as rig
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import ring_segments
from cornerwise_core.spatial.transforms import Transform
from wall_follow_bt.camera.lens import Lens
from wall_follow_bt.camera.params import CameraRangeParams
from wall_follow_bt.camera.scanner import RadialScanner, StripeDetection, merge

LENS = rig.TRUE_LENS


def scanner(mount=rig.MOUNTS[1]):
    return RadialScanner(LENS, mount, rig.SHAPE, CameraRangeParams())


@given(st.floats(0, 255), st.floats(60, 239))
def test_triangulation_agrees_with_the_equations_of_the_thesis(u, v):
    r = math.hypot(u - LENS.u, v - LENS.v)
    phi = math.atan2(LENS.v - v, u - LENS.u)
    across, up = (LENS.a1 * math.tan(LENS.a2 * r) * each(phi) for each in (math.cos, math.sin))  # 6.7
    height = rig.BASELINE
    sin = math.sin(math.radians(40))
    cos = math.cos(math.radians(40))
    below = sin * (sin - up * cos)
    x, y = (up * height + height * cos / sin * below) / below, -across * height * sin / below  # 6.1 and 6.2
    pixel = np.array([u, v])
    assert scanner().triangulate(pixel) == pytest.approx([x, y], abs=1e-9)
    assert LENS.project(LENS.directions(pixel)) == pytest.approx(pixel, abs=1e-6)


def test_calibration_recovers_the_lens(rng):
    lens = rig.calibrate(rng)
    assert lens[2:] == pytest.approx(LENS[2:], abs=0.15)
    assert lens[:2] == pytest.approx(LENS[:2], rel=0.02)


@pytest.mark.parametrize(("count", "message"), [(3, "6 or more"), (8, "spread them")])
def test_too_little_to_calibrate_from_is_refused(count, message):
    with pytest.raises(InputError, match=message):
        Lens.fit(np.ones((count, 2)), np.ones((count, 3)))


@pytest.mark.parametrize(("distance", "allowed"), [(1.0, 0.05), (2.0, 0.10)])
def test_three_cameras_meet_the_accuracy_of_the_thesis_despite_noise_and_reflections(rng, distance, allowed):
    angles = np.linspace(0, math.tau, 10, endpoint=False)
    walls = ring_segments(distance * 1.03 * np.column_stack([np.cos(angles), np.sin(angles)]))
    ranges = rig.measure([rig.render(walls, each, rng) for each in rig.MOUNTS], rig.calibrate(rng))
    assert len(ranges) == 261
    assert ranges == pytest.approx(rig.true_ranges(walls), abs=allowed)


def test_the_reflections_are_bright_enough_to_fool_a_search_of_the_whole_image(rng):
    walls = ring_segments(np.array([[1.5, 0.7], [-1, 0.7], [-1, -0.7], [1.5, -0.7]]))
    image = rig.render(walls, rig.MOUNTS[1], rng)
    bright = scanner().triangulate(np.argwhere(image[:, 100:] > 0.2)[:, ::-1] + [100.0, 0.0])
    assert (bright[:, 0] > 1.6).sum() > 10  # seen in the walls
    assert ((bright[:, 0] < 1.0) & (abs(bright[:, 1]) < 0.4)).sum() > 20  # and in the floor
    ahead = slice(130 - 50, 130 + 51)
    assert scanner().scan(image).ranges[ahead] == pytest.approx(rig.true_ranges(walls)[ahead], abs=0.05)


def test_darkness_is_no_return_only_where_a_camera_looks(rng):
    ranges = scanner().scan(rig.render(np.array([[50.0, -1, 50, 1]]), rig.MOUNTS[1], rng)).ranges
    assert np.isinf(ranges[130 - 50 : 130 + 1]).all()  # the half without the patch of daylight, whose corners are thin
    assert np.isnan(ranges[:40]).all()


def test_merging_prefers_a_stripe_to_darkness_and_darkness_to_nothing():
    first = StripeDetection(np.array([1, 1, np.inf, np.nan, np.nan]), np.array([0.5, 0.2, 0.03, 0.05, 0]))
    second = StripeDetection(np.array([2, 2, 2, np.inf, np.nan]), np.array([0.2, 0.5, 0.2, 0.01, 0]))
    np.testing.assert_equal(merge([first, second]), [1, 2, 2, np.inf, np.nan])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: CameraRangeParams(lenses="[[1, 0.007, 1, 1], [1, 0.007, 1, 1]]"), "expected 1 or 3 rows"),
        (lambda: CameraRangeParams(lenses="[[1, 0, 1, 1]]"), "above 0"),
        (lambda: CameraRangeParams(lenses="[[1, 0.007]]"), "a1, a2, u, v"),
        (lambda: CameraRangeParams(min_range=3, max_range=2), "less than max_range"),
        (lambda: scanner(Transform()), "needs a baseline"),
    ],
)
def test_a_sensor_that_cannot_work_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
