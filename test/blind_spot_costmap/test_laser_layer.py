import math
from dataclasses import replace

import numpy as np
import pytest

from blind_spot_costmap import BlindSpotLayer
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from support.worlds import box, scan_of

ROOM = box(-4, -4, 4, 4)
# A corridor along x, with a passage to the left from x = 2 to 4.
JUNCTION = [[-3, -1, 7, -1], [-3, 1, 2, 1], [2, 1, 2, 6], [4, 6, 4, 1], [4, 1, 7, 1], *box(-3, -1.1, 7, 6)]


def spots_in(scan, preset="default", people=None):
    return BlindSpotLayer(Settings(preset)).update(scan, people)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("yaw", [0, 0.4636 - math.pi / 2, 0.4636 + math.pi], ids=["ahead", "abeam", "on the seam"])
def test_the_spot_is_just_behind_the_corner_and_out_of_sight(preset, yaw):
    scan = scan_of(JUNCTION, pose=Pose(yaw=yaw))
    (place,) = spots_in(scan, preset).centres
    assert math.dist(place, (2, 1)) == pytest.approx(0.25 * math.sqrt(2), abs=0.04)
    assert not scan.sees_past(place[None], -0.2)


def test_the_cost_is_the_published_one():
    spots = spots_in(scan_of(JUNCTION), "paper")
    grid = Grid(Pose(), 0.01, (400, 400))
    risk = grid.lookup(spots.risk(grid), spots.centres + np.array([[0, 0], [0.5, 0], [1.19, 0], [1.23, 0]]), 0.0)
    assert spots.radii == pytest.approx(0.65**2 / 2 + 0.8 + 0.2)
    assert risk == pytest.approx([1, math.exp(-0.5), math.exp(-1.19), 0], abs=0.01)


def among_posts(walls, pose, rng):
    posts = [(*pose.apply(np.array([x, y])), 0.012) for x in (-0.1, 0.1) for y in (-0.1, 0.1)]
    return scan_of(walls, posts, pose, rng=rng).without_body(Footprint.round(0.25), pose)


def dropped(scan, reading):
    ranges = scan.ranges.copy()
    ranges[5::23] = reading
    return replace(scan, ranges=ranges)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: scan_of(ROOM, [(2, 0, 0.1)], rng=rng),
        lambda rng: scan_of([[-30, 0.25, 30, 0.25], [-30, -2, 30, -2]], reach=20, rng=rng),
        lambda rng: dropped(scan_of(ROOM, rng=rng), np.inf),
        lambda rng: scan_of([[2, -3, 2, -0.1], [2, 0.1, 2, 3], *box(-2, -3, 6, 3)], rng=rng),
    ],
    ids=["a post", "a grazing wall", "dropped beams", "a slit"],
)
def test_what_fools_the_published_method_hides_nobody(rng, make):
    assert len(spots_in(make(rng), "paper")) > 0
    assert len(spots_in(make(rng))) == 0


def test_the_edge_of_the_view_and_beams_that_say_nothing_are_no_shadows(rng):
    assert len(spots_in(dropped(scan_of(ROOM, fov=2.0, rng=rng), np.nan))) == 0
    assert len(spots_in(replace(scan_of(ROOM), ranges=np.full(720, np.nan)))) == 0


@pytest.mark.parametrize("walls", [ROOM, box(-6, -1, 6, 1), box(-40, -1, 40, 1)], ids=["room", "corridor", "endless"])
def test_the_robots_own_posts_hide_nobody_whichever_way_it_faces(rng, walls):
    for pose in map(Pose._make, rng.uniform([-1, -0.6, -3], [1, 0.6, 3], (40, 3))):
        assert len(spots_in(among_posts(walls, pose, rng))) == 0


def test_a_corner_behind_one_of_the_robots_posts_is_still_found(rng):
    corner = math.atan2(1, 2)
    half_post = math.asin(0.012 / math.hypot(0.1, 0.1))
    (place,) = spots_in(among_posts(JUNCTION, Pose(yaw=corner - math.pi / 4), rng)).centres
    last_seen = corner + half_post
    behind_it = 0.25 * math.sqrt(2) * np.array([math.cos(last_seen + math.pi / 4), math.sin(last_seen + math.pi / 4)])
    # The post's edge costs a beam or two more.
    assert place - behind_it == pytest.approx([1 / math.tan(last_seen), 1], abs=0.12)


def test_a_corner_with_nothing_in_range_behind_it_is_found_however_that_is_spelt():
    scan = scan_of([[-3, 1, 2, 1], [2, 1, 2, 12], *box(-3, -3, 14, 12)])
    (place,) = spots_in(scan).centres
    for spelling in (np.nan, 0.0):
        ranges = np.where(np.isinf(scan.ranges), spelling, scan.ranges)
        as_errors = Scan.from_driver(0.0, Pose(), scan.angle_min, scan.increment, ranges, (0.05, scan.range_max))
        assert spots_in(as_errors).centres == pytest.approx(place[None])


def test_a_place_just_seen_empty_is_safe_until_someone_could_have_walked_there():
    layer, hall = BlindSpotLayer(), [*box(-9, -9, 9, 9), [0, 1, 0, 2]]  # a screen, end on from (0, 0)
    layer.update(scan_of(hall, pose=Pose(0, -1), reach=6))
    counts = [len(layer.update(scan_of(hall, pose=Pose(-2, 1.5), time=time, reach=6))) for time in (0.3, 1.0, 3.0)]
    assert counts == [0, 0, 2]


def test_a_second_scanner_sees_into_the_first_ones_shadow():
    layer = BlindSpotLayer()
    assert len(layer.update(scan_of(JUNCTION, source="rear"))) == 1
    assert lengths(layer.update(scan_of(JUNCTION, pose=Pose(3, 0), source="front")).centres - [2, 1]).min(initial=9) > 1


def test_a_persons_shadow_costs_less_and_sets_no_speed_limit():
    scan = scan_of(ROOM, [(0.7, 0, 0.3)])
    layer = BlindSpotLayer()
    person = Tracks(0.0, np.array([1]), np.array([[0.7, 0, 0, 1.0]]), np.eye(4)[None], np.array([0.3]))
    still = spots_in(scan)
    walking = spots_in(scan, people=person)
    assert walking.radii == pytest.approx(still.radii / 2)
    assert layer.speed_limit(still, Pose()) < layer.speed_limit(walking, Pose()) == math.inf


def test_the_limit_falls_towards_a_corner_less_so_wide_of_it_and_lifts_after():
    def limit(x, y):
        layer = BlindSpotLayer()
        return layer.speed_limit(layer.update(scan_of(JUNCTION, pose=Pose(x, y))), Pose(x, y))

    assert limit(0, 0.5) == math.inf
    assert limit(1.4, 0.5) == 0.4 < limit(1.4, -0.25) < limit(1.4, -0.9)
    assert limit(2.5, 0.5) == math.inf


def test_the_limit_lifts_once_the_robot_is_sure_to_cross_first():
    def limit(ahead, aside):
        spots = replace(spots_in(scan_of(JUNCTION)), centres=np.array([[ahead, aside]]))
        return BlindSpotLayer().speed_limit(spots, Pose())

    # From 1.178 m aside they need 0.5 s to touch the robot. From 0.4 m/s it goes 0.131 m, then 0.163 m at top speed.
    assert [limit(0.30, 1.178), limit(0.29, 1.178), limit(0.29, -1.178)] == [0.4, math.inf, math.inf]
    assert limit(0.01, 0.4) == 0.4
