"""Walls that only seem to open, beside the real openings that look most like them."""

from dataclasses import replace

import numpy as np
import pytest

from blind_spot_costmap import BlindSpotLayer
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, lengths, segment_distance
from support.worlds import box, scan_of


def spots_in(scan, **overrides):
    return BlindSpotLayer(Settings(overrides=overrides)).update(scan).centres


def corridor(*corners):
    """Its left wall has these corners."""
    return [*box(-2, -1, 12, 5), *np.hstack([corners[:-1], corners[1:]]).tolist()]


@pytest.mark.parametrize(("depth", "count"), [(0.2, 0), (0.3, 0), (0.7, 1)])
@pytest.mark.parametrize("ahead", [1.3, 3.0])
def test_a_step_in_a_wall_hides_someone_only_if_it_is_deep_enough(rng, ahead, depth, count):
    aside = ahead / 4
    walls = corridor((-2, aside), (ahead, aside), (ahead, aside + depth), (12, aside + depth))
    assert len(spots_in(scan_of(walls, reach=20, rng=rng))) == count


def test_a_doorway_in_a_thick_wall_is_found_before_the_robot_must_slow_for_it(rng):
    walls = corridor((-2, 0.3), (5, 0.3), (5, 2), (5.9, 2), (5.9, 0.3), (12, 0.3))
    counts = [len(spots_in(scan_of(walls, pose=Pose(5 - ahead), reach=20, rng=rng))) for ahead in (4, 1.3, 1, 0.5)]
    assert counts == [0, 1, 1, 1]


def test_a_far_corner_is_left_out_unless_the_robot_needs_that_far_to_stop():
    scan = scan_of([[7, 0, 7, 9], *box(-2, -3, 12, 9)], reach=20)
    assert [len(spots_in(scan, **{"robot.max_speed": speed})) for speed in (0.65, 2.5)] == [0, 1]


def test_a_wall_that_a_poor_scanner_loses_is_no_doorway_while_it_is_remembered():
    def look(time, is_lost):
        scan = scan_of(box(-3, -3, 1.5, 3), time=time)
        scan.ranges[np.arange(720) % 40 < 3] = np.inf
        scan.ranges[330:390] += np.inf if is_lost else 0.0
        return len(layer.update(scan))

    layer = BlindSpotLayer()
    assert [look(0.0, False), look(1.0, True), look(5.0, True)] == [0, 0, 2]


def test_a_wide_run_of_invalid_beams_is_the_end_of_the_view():
    scan = scan_of([[-3, 1, 1, 1], *box(-3, -3, 5, 4)])
    assert len(spots_in(scan)) == 1
    assert len(spots_in(replace(scan, ranges=np.where(np.abs(np.arange(720) - 450) < 30, np.nan, scan.ranges)))) == 0


def test_a_spot_is_behind_what_hides_it_at_any_slant(rng):
    layer = BlindSpotLayer()
    found = 0
    for time, slant in enumerate(rng.uniform(-1.3, 1.0, 30)):
        screen = [2.0, 0.0, 2 + 2 * np.sin(slant), 2 * np.cos(slant)]
        scan = scan_of([screen, *box(-5, -5, 7, 7)], time=10.0 * time, reach=12)
        centres = layer.update(scan).centres
        found += np.count_nonzero(lengths(centres - [2, 0]) < 1.5)
        assert not scan.sees_past(centres).any()
        assert all(segment_distance(x, y, *screen) > 0.17 for x, y in centres)
    assert found == 30


def test_the_last_hits_on_a_grazing_wall_are_not_taken_for_mixed_pixels(rng):
    for ahead in rng.uniform(3, 5, 20):
        scan = scan_of(corridor((-2, 0.6), (ahead, 0.6), (ahead, 5)), beams=360, reach=20)
        assert len(scan.denoised().points) == 360
