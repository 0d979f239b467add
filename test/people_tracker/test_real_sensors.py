"""The tracker with bad odometry, and with scanners that lose things."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cornerwise.replay import read_log
from cornerwise.replay.frames import perceive
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from people_tracker import Tracker
from people_tracker.registration import Surfaces, register
from support.worlds import box, scan_of

ROOM = [*box(-4, -3, 5, 4), *box(1, 2, 1.6, 2.6)]
TIMES = np.arange(0, 3, 0.1)


def registered_pose(rng, true, believed, walls=(), discs=()):
    before = scan_of(walls, discs, rng=rng).denoised()
    surfaces = Surfaces.of(before)
    reference = surfaces.anchors(before.fan, indoors=surfaces.shows_walls)
    scan = replace(scan_of(walls, discs, true, rng=rng), pose=believed).denoised()
    return register(scan, (reference,) * 3).compose(believed)


def test_registration_undoes_an_error_of_odometry(rng):
    for _ in range(20):
        true = Pose(*rng.uniform(-0.2, 0.2, 3))
        believed = true.compose(Pose(*rng.uniform(-1, 1, 3) * [0.1, 0.1, 0.3]))
        assert registered_pose(rng, true, believed, ROOM) == pytest.approx(true, abs=0.01)


def test_along_a_bare_corridor_odometry_is_kept(rng):
    corridor = [[-50, -1, 50, -1], [-50, 1, 50, 1]]
    found = registered_pose(rng, Pose(0.1, 0, 0), Pose(0.15, 0.05, 0.03), corridor)
    assert found == pytest.approx((0.15, 0, 0), abs=0.02)


def test_a_crowd_is_not_registered_against(rng):
    crowd = [(r * math.cos(r * 9), r * math.sin(r * 9), 0.22) for r in np.linspace(1, 4, 20)]
    assert registered_pose(rng, Pose(), Pose(0.05, 0, 0), discs=crowd) == pytest.approx((0.05, 0, 0))


def test_with_slipping_odometry_only_the_walker_moves_and_is_placed_by_odometry(rng):
    tracker = Tracker()
    odometry = Pose()
    for time in TIMES:
        robot = Pose(0.5 * time, 0, 0)
        odometry = odometry.compose(Pose(0.06, 0, rng.normal(0.01, 0.03)))
        walker = np.array([3, time - 2])
        scan = scan_of(ROOM, [(*walker, 0.22), (-2, 1, 0.2), (3, 3, 0.25)], robot, time, rng=rng)
        tracks = tracker.update(replace(scan, pose=odometry))
        assert len(tracks) == 1 or time < 0.35
    seen = tracks.moved(robot.compose(odometry.inverse()))
    assert seen.states[0] == pytest.approx([*walker, 0, 1], abs=0.1)


@pytest.mark.parametrize("fades_at", [3.0, 4.0, 5.0])
def test_pillars_that_fade_in_well_inside_the_stated_range_are_not_people(rng, fades_at):
    tracker = Tracker()
    pillars = [(x, y, 0.25) for x in (4, 5.5, 7) for y in (-1.5, 1.2)]
    for time in TIMES:
        scan = scan_of((), pillars, Pose(time), time, reach=11, rng=rng)
        scan.ranges[scan.ranges > fades_at] = np.inf
        assert not tracker.update(scan)


def test_a_walker_with_nothing_behind_them_is_found_within_half_a_second(rng):
    tracker = Tracker()
    found = [tracker.update(scan_of((), [(3, time, 0.22)], time=time, rng=rng)) for time in TIMES[:6]]
    assert len(found[-1].confirmed) == 1


def test_a_part_of_the_robot_outside_its_outline_is_not_a_walker(rng):
    tracker = Tracker()
    for time in TIMES:
        robot = Pose(time - 2, 0, 0.2 * time)
        arm = robot.apply(np.array([-0.3, 0.6]))
        assert not tracker.update(scan_of(ROOM, [(*arm, 0.05)], robot, time, rng=rng)).confirmed


@pytest.mark.parametrize("log", ["hall_fades_at_5m", "weave_skewed", "lds_zeros"])
def test_a_faulty_scanners_log_gives_its_walker_and_nothing_else(shared, log):
    frames = list(perceive(read_log(shared / "faults/logs" / log, Settings()), Settings()))
    assert len({track for frame in frames for track in frame.people.ids}) == 1
    for frame in frames:
        assert frame.people.states[:, 1] == pytest.approx(0.8, abs=0.3)
