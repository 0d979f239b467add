"""The corrector makes a real scanner's scans as good as an ideal one's, and invents nothing for an ideal one."""

import math

import numpy as np
import pytest

from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.sensors.correction.corrector import ScanCorrector
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.odometry_history import OdometryHistory
from support.worlds import box, scan_of

PERIOD = 0.125
ROOM = np.array([*box(-3, -2.5, 5, 3), *box(1.5, 1.2, 2.1, 1.8)], float)
CORRIDOR = [[-40, 1, 40, 1], [-40, -1.4, 40, -1.4]]


@pytest.fixture
def corrector():
    return ScanCorrector(Footprint.round(0.1))


def weave(time):
    return Pose(0.8 * time - 1, 0.2 * math.sin(time), 3 + 0.6 * math.sin(3 * time))


def swept(stamp, first=-math.pi, fov=math.tau, mount=None, timing=(0, 1), beams=360):
    """Each beam is cast from where the laser is at its own time, with no code of the product's but `Pose`."""
    mount = mount or Pose()
    times = stamp + PERIOD * np.linspace(*timing, beams, endpoint=False)
    x, y, yaw = np.array([weave(time).compose(mount) for time in times]).T[:, :, None]
    ray = np.exp(1j * (yaw + first + fov / beams * np.arange(beams)[:, None]))
    start, end = ((ROOM[:, k] + 1j * ROOM[:, k + 1] - x - 1j * y) / ray for k in (0, 2))
    crossing = start.real + (end - start).real * start.imag / (start - end).imag
    ranges = np.where((start.imag * end.imag <= 0) & (crossing > 0), crossing, np.inf).min(axis=1)
    laser = weave(stamp).compose(mount)
    return Scan.from_driver(stamp, laser, first, fov / beams, ranges, (0.05, 12), time_increment=PERIOD / beams)


def off_walls(scan):
    points = scan.points[:, None]
    low, high = np.minimum(ROOM[:, :2], ROOM[:, 2:]), np.maximum(ROOM[:, :2], ROOM[:, 2:])
    return lengths(points - np.clip(points, low, high)).min(axis=1)


def drive(corrector, count, known_for=PERIOD, **laser):
    for stamp in PERIOD * np.arange(count):
        for time in np.arange(stamp - PERIOD, stamp + known_for + 1e-3, PERIOD / 4):
            corrector.odometry.add(time, weave(time))
        raw = swept(stamp, **laser)
        yield raw, corrector.correct(raw, weave(stamp)).scan


@pytest.mark.parametrize(
    "laser",
    [
        {},
        {"first": 0.0},
        {"first": math.pi, "fov": -math.tau},
        {"first": -2.0, "fov": 4.0},
        {"first": 2.0, "fov": -4.0, "mount": Pose(-0.4, 0.2, 2.5)},
    ],
    ids=["full circle", "from 0", "clockwise or upside down", "part of a circle", "on a mount"],
)
def test_walls_are_straight_however_the_laser_sweeps(corrector, laser):
    raws, scans = zip(*drive(corrector, 10, **laser), strict=True)
    assert max(off_walls(raw).max() for raw in raws) > 0.4
    for raw, scan in zip(raws, scans, strict=True):
        assert off_walls(scan).max() < 0.04
        assert len(scan.points) > 0.92 * len(raw.points)
        assert scan.is_full_circle == raw.is_full_circle
        assert scan.time == pytest.approx(raw.time + PERIOD / 2, abs=1e-3)


def test_odometry_that_is_late_is_extrapolated_through_the_sweep(corrector):
    errors = [[off_walls(scan).mean() for scan in pair] for pair in drive(corrector, 10, known_for=0.0)]
    raw, corrected = np.mean(errors, axis=0)
    assert corrected < raw / 3


@pytest.mark.parametrize("timing", [(1, 0), (0, -1), (-1, 0), (0, 0)])
def test_a_driver_that_misstates_its_timing_is_found_out(corrector, timing):
    scans = [scan for _, scan in drive(corrector, 16, timing=timing)]
    assert off_walls(scans[0]).max() > 0.3
    assert off_walls(scans[-1]).max() < 0.04
    assert (np.diff([scan.time for scan in scans]) > 0).all()


def test_a_thing_that_one_beam_hit_survives_deskewing(corrector, rng):
    for beam in rng.integers(360, size=20):
        ranges = np.where(np.arange(360) == beam, 1.0, 4.0)
        scan = Scan.from_driver(0.0, Pose(), 0, math.tau / 360, ranges, (0, 9), time_increment=PERIOD / 360)
        corrector.odometry.add(PERIOD, Pose(*rng.uniform(-0.2, 0.2, 3)))
        assert np.count_nonzero(corrector.correct(scan, Pose()).scan.ranges < 1.3) == 1


@pytest.mark.parametrize("time_increment", [0.125, math.nan, math.inf])
def test_an_impossible_time_increment_is_named_and_ignored(corrector, time_increment):
    scan = Scan.from_driver(1.0, Pose(), 0, 0.01, np.full(400, 2.0), (0, 9), time_increment=time_increment)
    corrected = corrector.correct(scan, Pose())
    assert "time_increment" in corrected.warning
    assert (corrected.scan.time, corrected.scan.ranges.tolist()) == (1.0, [2.0] * 400)


def test_odometry_is_interpolated_the_short_way_round_and_starts_afresh_when_the_clock_goes_back():
    history = OdometryHistory()
    history.add(10.2, Pose(2, 0, -3.1))
    history.add(10.0, Pose(1, 0, 3.1))
    assert history.at(10.1) == pytest.approx((1.5, 0, math.pi))
    assert (history.at(9.0).x, history.at(10.3).x, history.at(99.0).x) == pytest.approx((1, 2.5, 5))
    history.add(0.0, Pose(7))
    assert history.at(10.1) == Pose(7)


def sense(corrector, time, spoil=lambda ranges: ranges, walls=CORRIDOR, discs=(), speed=0.6, stated=12.0):
    pose = Pose(speed * time)
    ideal = scan_of(walls, discs, pose, reach=stated)
    scan = Scan.from_driver(time, pose, ideal.angle_min, ideal.increment, spoil(ideal.ranges), (0.1, stated))
    return corrector.correct(scan, pose).scan


def fading(reach, spelling=math.inf):
    return lambda ranges: np.where(ranges < reach, ranges, spelling)


@pytest.mark.parametrize("spelling", [math.inf, 0.0, math.nan])
@pytest.mark.parametrize("reach", [3.0, 4.5])
def test_the_real_reach_and_the_spelling_of_no_return_are_learnt(corrector, reach, spelling):
    for time in np.arange(0, 4, PERIOD):
        scan = sense(corrector, time, fading(reach, spelling))
    assert scan.range_max == pytest.approx(reach, abs=0.3)
    assert scan.sees_past(scan.pose.xy + np.array([[reach - 0.5, 0], [reach + 0.5, 0]])).tolist() == [True, False]


def test_a_hit_beyond_the_reach_is_kept_and_shows_the_space_before_it_free(corrector):
    for time in np.arange(0, 3, PERIOD):
        sense(corrector, time, fading(4.0))
    scan = sense(corrector, 3.0, lambda ranges: np.where(ranges < 4, ranges, 7.0))
    assert scan.range_max < 4.3
    assert scan.sees_past(scan.pose.xy[None] + [6, 0]).all()


def test_open_space_and_people_who_walk_off_do_not_shorten_the_reach(corrector):
    for time in np.arange(0, 4, PERIOD):
        scan = sense(corrector, time, walls=[[-2, 1, 3, 1]], discs=[(3 + 1.5 * time, -1, 0.3)])
        assert scan.range_max == 12


@pytest.mark.parametrize("reading", [0.0, math.nan, -math.inf])
def test_a_dark_patch_in_a_room_is_not_taken_for_open_space(corrector, reading):
    scan = sense(corrector, 0.0, lambda ranges: np.where(np.abs(np.arange(720) - 360) < 40, reading, ranges), ROOM)
    assert np.isnan(scan.ranges[330:390]).all()


def test_what_is_too_close_clears_nothing_even_where_zero_means_no_return(corrector):
    def spoil(ranges):
        ranges = fading(3.5, 0.0)(ranges)
        ranges[170:190] = -math.inf
        ranges[520:560] = [0.15] * 5 + [0.0] * 30 + [0.15] * 5
        return ranges

    ranges = sense(corrector, 0.0, spoil, stated=3.5).ranges
    assert np.isinf(ranges[350:370]).all()
    assert np.isnan([ranges[170:190], ranges[530:550]]).all()


def test_a_sector_that_never_sees_the_wall_beside_it_shows_no_free_space(corrector):
    for time in np.arange(0, 3, PERIOD):
        scan = sense(corrector, time, lambda ranges: np.where(np.abs(np.arange(720) - 540) < 25, np.inf, ranges))
    assert np.isnan(scan.ranges[516:565]).all()
    assert np.isinf(scan.ranges[360])
    assert scan.range_max == 12


@pytest.mark.parametrize("spelling", [math.inf, 0.0])
@pytest.mark.parametrize("covered", [720, 360], ids=["whole", "half"])
def test_a_covered_laser_has_no_valid_beam_until_the_walls_are_back(corrector, spelling, covered):
    def look(time, covered):
        def spoil(ranges):
            return np.where(np.arange(720) < covered, spelling, fading(3.5, spelling)(ranges))

        return np.isnan(sense(corrector, time, spoil, speed=0.0, stated=3.5).ranges).all()

    assert [look(0.0, 0), look(0.1, covered), look(60.0, covered), look(60.1, 0)] == [False, True, True, False]


def is_blind_at(corrector, time, x, walls, covered=0):
    pose = Pose(x)
    ideal = scan_of(walls, pose=pose, reach=3.5)
    ranges = np.where(np.arange(720) < covered, math.inf, ideal.ranges)
    scan = Scan.from_driver(time, pose, ideal.angle_min, ideal.increment, ranges, (0.1, 3.5))
    return np.isnan(corrector.correct(scan, pose).scan.ranges).all()


@pytest.mark.parametrize("covered", [720, 360], ids=["whole", "half"])
@pytest.mark.parametrize(("speed", "braking"), [(1.5, 1.0), (0.6, 0.2), (2.0, 0.3)])
@pytest.mark.parametrize("ending", ["uncovered", "moved"])
def test_a_cover_lasts_however_far_the_robot_brakes(corrector, covered, speed, braking, ending):
    assert not is_blind_at(corrector, 0.0, 0.0, CORRIDOR)
    for time in np.arange(PERIOD, speed / braking + 1, PERIOD):
        braked_for = min(time, speed / braking)
        x = speed * braked_for - braking * braked_for**2 / 2
        assert is_blind_at(corrector, time, x, CORRIDOR, covered)
    assert is_blind_at(corrector, time + 1, x + 0.4, CORRIDOR, covered)
    if ending == "uncovered":
        assert not is_blind_at(corrector, time + 2, x + 0.4, CORRIDOR)
    else:
        assert not is_blind_at(corrector, time + 2, x + 0.6, CORRIDOR, covered)


def test_a_laser_that_leaves_the_last_wall_or_person_behind_is_not_covered(corrector):
    for time in np.arange(0, 5, PERIOD):
        people = [(time + 0.6, 0, 0.3)] if time < 4.5 else []
        scan = sense(corrector, time, fading(3.5, 0.0), [[-1, -2, -1, 2]], people, speed=1.0, stated=3.5)
        assert not np.isnan(scan.ranges).all()
    assert np.isinf(scan.ranges).all()
