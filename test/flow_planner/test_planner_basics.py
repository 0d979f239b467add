"""What the rest of the stack relies on."""

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, lengths
from flow_planner.planner import GlobalPlanner
from support.worlds import box, scan_of, wall_map

ROOM = box(0, 0, 8, 4)


def planner_on(walls, preset="default"):
    planner = GlobalPlanner(Settings(preset))
    planner.set_map(wall_map(walls))
    return planner


def test_the_flow_keeps_to_the_middle_of_a_bend_where_the_shortest_route_cuts_it():
    bend = [*box(0, 0, 6, 6), [0, 2, 4, 2], [4, 2, 4, 6]]
    gaps = {
        preset: lengths(planner_on(bend, preset).plan(Pose(1, 1), [Pose(5, 5)]).path.points - [4, 2]).min()
        for preset in ("default", "plain")
    }
    assert gaps["default"] > 0.7
    assert 0.2 < gaps["plain"] < gaps["default"]


def test_the_trajectory_keeps_within_the_robots_limits():
    zigzag = [*ROOM, [2, 0, 2, 3], [4, 4, 4, 1], [6, 0, 6, 3]]
    trace = planner_on(zigzag).plan(Pose(1, 1, 3), [Pose(7, 1, -1)]).trajectory
    dt = np.diff(trace.times)
    speeds = lengths(np.diff(trace.points, axis=0)) / dt
    turn_rates = np.diff(np.unwrap(trace.yaws)) / dt
    assert dt.max() <= 0.05 + 1e-9
    assert speeds.max() <= 0.651
    assert np.abs(turn_rates).max() <= 2.01
    assert np.abs(np.diff(speeds) / dt[1:]).max() <= 1.05
    assert trace.rows[-1, 1:5] == pytest.approx([7, 1, -1, 0], abs=1e-3)


@pytest.mark.parametrize("mapped", [True, False])
def test_it_plans_round_what_the_laser_has_found(mapped):
    planner = planner_on(ROOM) if mapped else GlobalPlanner(Settings(overrides={"costmap.use_map": False}))
    planner.observe(scan_of(ROOM, [(4, 2, 0.3)], Pose(1, 2)))
    assert lengths(planner.plan(Pose(1, 2), [Pose(7, 2)]).path.points - [4, 2]).min() > 0.5


def test_a_door_ten_centimetres_wider_than_the_robot_is_passed():
    path = planner_on([*ROOM, [4, 0, 4, 1.75], [4, 2.255, 4, 4]]).plan(Pose(1, 1), [Pose(7, 1)]).path
    assert path.end[:2] == pytest.approx((7, 1))


@pytest.mark.parametrize(
    ("start", "goal", "code"),
    [
        ((-9, 2), (3, 2), Code.START_OUTSIDE_MAP),
        ((1, 2), (30, 2), Code.GOAL_OUTSIDE_MAP),
        ((4.01, 2), (1, 2), Code.START_OCCUPIED),
        ((1, 2), (4.01, 2), Code.GOAL_OCCUPIED),
        ((1, 2), (7, 2), Code.NO_VALID_PATH),
    ],
)
def test_what_cannot_be_planned_has_the_matching_code(start, goal, code):
    with pytest.raises(NavigationError) as caught:
        planner_on([*ROOM, [4.01, 0, 4.01, 4]]).plan(Pose(*start), [Pose(*goal)])
    assert caught.value.code == code
