"""Waiting for someone in a doorway, against going round by another door."""

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from flow_planner import GlobalPlanner
from support.encounter import tracks_of
from support.worlds import box, scan_of, wall_map

START = Pose(1, 1)
IN_THE_DOOR = [[0, 3, 1]]


def route(planner, walls, time, walk=IN_THE_DOOR):
    planner.people = tracks_of([walk], time)
    planner.observe(scan_of(walls, [(*walk[0][1:], 0.22)], START, time))
    return planner.plan(START, [Pose(5, 1)], time).path


def planner_in(walls):
    planner = GlobalPlanner(Settings(overrides={"planner.expected_wait": 5}))
    planner.set_map(wall_map(walls, 0.05))
    return planner


def test_it_takes_a_detour_only_once_it_has_waited_as_long_as_the_detour_takes():
    walls = [*box(0, 0, 6, 7), [3, 0, 3, 0.6], [3, 1.4, 3, 6]]
    planner = planner_in(walls)
    assert route(planner, walls, 0.0).length < 4.5
    assert route(planner, walls, 8.0).length < 4.5
    assert route(planner, walls, 20.0).length > 10


def test_with_no_other_way_or_someone_on_the_goal_it_plans_to_wait():
    walls = [*box(0, 0, 6, 3), [3, 0, 3, 0.6], [3, 1.4, 3, 3]]
    planner = planner_in(walls)
    assert [route(planner, walls, time).length < 4.5 for time in (0.0, 100.0)] == [True, True]
    assert np.allclose(route(planner_in(walls), walls, 0.0, [[0, 5, 1]]).points[-1], [5, 1], atol=0.05)
