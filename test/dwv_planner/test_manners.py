"""How a cart treats the people that it meets."""

import numpy as np
import pytest

from cornerwise_core.errors import Code, NavigationError
from dwv_planner import Status
from support.encounter import PERIOD, corridor, meet

DOOR = [*corridor(2.2), [6, 0.55, 6, 2.2], [6, -0.55, 6, -2.2]]


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
def test_it_moves_over_early_and_once_for_someone_head_on_who_does_not_give_way(side, sign):
    run = meet([[[0, 15, 0], [12, 0.6, 0]]], corridor(1.2), seconds=8, **{"manners.keep_side": side})
    assert sign * run.y[np.argmax(run.gaps < 3)] > 0.5
    assert (sign * run.y).min() > -0.02
    assert np.abs(run.yaw).max() < 0.6
    assert run.gaps.min() > 0.08
    is_ahead = 15 - 1.2 * PERIOD * np.arange(len(run.x)) > run.x
    assert run.speed[is_ahead & (run.gaps < 0.25)].max() < 0.35


def test_it_follows_at_a_time_gap_and_waits_behind_a_leader_who_stops():
    run = meet([[[0, 2.5, 0], [7, 7.4, 0]]], corridor(0.7), seconds=11, **{"manners.time_gap": 1.5})
    assert run.speed[130] == pytest.approx(0.7, abs=0.1)
    assert run.gaps[130] == pytest.approx(0.6 + 1.5 * 0.7, abs=0.25)
    assert run.statuses[130] is Status.FOLLOWING
    assert run.gaps.min() > 0.6
    assert run.statuses[-1] is Status.WAITING_FOR_PERSON


def test_it_waits_beside_a_door_for_someone_who_comes_out():
    run = meet([[[0, 12, 0], [12, 0, 0]]], DOOR, seconds=14)
    meeting = run.gaps.argmin()
    assert run.y[meeting] < -0.6
    assert run.gaps[meeting] > 0.1
    assert run.statuses[meeting - 20] is Status.GIVING_WAY
    assert run.x[-1] > 6


def test_it_goes_round_two_people_who_talk_and_creeps_between_them_where_it_cannot():
    pair = [[[0, 5, 0.85]], [[0, 5, -0.85]]]
    wide = meet(pair, seconds=7)
    assert abs(np.interp(5, wide.x, wide.y)) > 1.5
    narrow = meet(pair, corridor(1.5), seconds=10)
    assert narrow.x[-1] > 5
    assert np.interp(5, narrow.x, narrow.speed) < 0.35


def test_it_stands_still_a_metre_from_someone_on_its_goal_and_is_not_stuck():
    run = meet([[[0, 4, 0]]], goal=4, seconds=8, **{"progress_checker.movement_time_allowance": 2})
    assert run.gaps[-1] == pytest.approx(1.0, abs=0.2)
    assert np.abs(run.speed[-30:]).max() < 0.01
    assert np.abs(run.yaw).max() < 0.3
    assert run.statuses[-1] is Status.WAITING_FOR_PERSON


def test_it_gives_up_waiting_when_its_patience_ends():
    with pytest.raises(NavigationError, match=r"manners\.patience") as caught:
        meet([[[0, 1.8, 0]]], corridor(0.7), seconds=3, **{"manners.patience": 1})
    assert caught.value.code == Code.CONTROLLER_TIMED_OUT


def test_posts_that_only_look_like_people_do_not_close_the_way():
    posts = [[[0, 2, 0.47]], [[0, 2, -0.47]]]
    assert meet(posts, corridor(0.7), seconds=7, probability=0.6, hit_radius=0.05).x[-1] > 2


def test_a_room_full_of_chair_legs_does_not_slow_it():
    legs = [[[0, x, y]] for x in (2, 3, 4, 5) for y in (0.8, -0.8)]
    assert meet(legs, seconds=3, probability=0.6, hit_radius=0.05).speed[-1] > 1.1


def test_an_empty_trip_keeps_to_the_jerk_limit():
    run = meet([], corridor(1.2), goal=4, seconds=8, **{"local_planner.max_jerk": 1.5})
    assert run.x[-1] == pytest.approx(4, abs=0.15)
    moving = np.trim_zeros(run.speed, "b")
    assert moving[-1] <= 0.02  # which counts as at rest
    assert np.abs(np.diff(moving, 2)).max() / PERIOD**2 < 1.5 * 1.05
    assert run.statuses[-1] is Status.IDLE
