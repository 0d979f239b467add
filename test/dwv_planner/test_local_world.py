"""What the controller keeps and forgets of its sensors."""

import numpy as np
import pytest

from cornerwise_core import NavigationError, Pose, Settings
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.tracks import Tracks
from dwv_planner.local_world import LocalWorld
from support.worlds import box, scan_of

ROOM = box(-3, -3, 3, 3)


@pytest.fixture
def world():
    return LocalWorld(Settings())


def must_pause(world, time, *sources):
    for source in sources:
        world.observe(scan_of(ROOM, time=time, source=source))
    return world.input_watch.must_pause(time)


@pytest.mark.parametrize("drop", ["clear", "forget"])
def test_a_dead_laser_is_still_missed_after_clearing(world, drop):
    assert not must_pause(world, 0.0, "front", "rear")
    getattr(world, drop)()
    assert must_pause(world, 0.1, "front")
    assert world.scan_times == {"front": 0.1}
    with pytest.raises(NavigationError, match=r"no reading of rear .* renamed or removed, restart"):
        must_pause(world, 3.0, "front")
    assert not must_pause(world, 3.1, "front", "rear")


def test_the_sensing_range_follows_the_latest_scan_of_each_sensor(world):
    ranges = []
    for source, reach in [("front", 2.4), ("rear", 2.0), ("front", 1.5), ("rear", 1.0), ("front", 2.4)]:
        world.observe(scan_of(reach=reach, source=source))
        ranges.append(world.sensing_range)
    assert ranges == [2.4, 2.4, 2.0, 1.5, 2.4]


def test_a_clock_jump_leaves_nothing_that_was_sensed(world):
    memory = world.free_space
    world.observe(scan_of(ROOM, [(1, 0, 0.2)], time=100.0))
    world.people = Tracks(100.0, np.ones(1, int), np.ones((1, 4)), np.ones((1, 4, 4)), np.ones(1))
    world.blind_spots = BlindSpots(100.0, np.ones((1, 2)), np.ones(1), np.ones(1))
    assert world.room_behind(Pose()) > 0
    world.forget()
    assert world.free_space is memory
    assert world.room_behind(Pose()) == world.sensing_range == 0
    assert not any(map(len, [memory.cleared, world.layers.obstacles.points, world.people, world.blind_spots]))
