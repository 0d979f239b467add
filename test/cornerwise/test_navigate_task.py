"""The order of replanning and recovery, against servers that answer as told."""

from concurrent.futures import Future

import numpy as np
import pytest

from cornerwise.navigator.navigate_task import NavigateTask
from cornerwise.navigator.params import NavigatorParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.path import Path


class NavServers:
    def __init__(self, plan_code=None, silent=False):
        self.plan_code = plan_code
        self.silent = silent
        self.asked = []
        self.following = Future()

    def plan(self, goals):
        self.asked.append(len(goals))
        future = Future()
        if self.plan_code:
            future.set_exception(NavigationError(self.plan_code, "no"))
        elif not self.silent:
            future.set_result(Path(np.array([[0.0, 0], goals[-1].xy])))
        return future

    def follow(self, path):
        self.following = Future()
        if self.plan_code:  # a recovery's own path
            self.following.set_result(None)
        return self.following

    def stop(self):
        pass

    def clear_costmaps(self):
        pass


def tick(task, start, end, x=0.0):
    return [(task.tick(time, Pose(x)), task.recovery) for time in np.arange(start, end, 0.1)]


def test_it_replans_each_second_drops_passed_poses_and_ends_with_the_controller():
    servers = NavServers()
    task = NavigateTask([Pose(2), Pose(5)], servers, NavigatorParams())
    tick(task, 0, 1.5)
    assert not any(arrived for arrived, _ in tick(task, 1.5, 2.5, x=1.8))
    assert servers.asked == [2, 2, 1]
    servers.following.set_result(None)
    assert task.tick(2.6, Pose(5))


@pytest.mark.parametrize(("code", "recoveries"), [(Code.NO_VALID_PATH, 6), (Code.GOAL_OUTSIDE_MAP, 0)])
def test_it_recovers_only_from_what_time_might_cure_and_then_gives_up(code, recoveries):
    task = NavigateTask([Pose(5)], NavServers(code), NavigatorParams())
    with pytest.raises(NavigationError) as caught:
        tick(task, 0, 60)
    assert (caught.value.code, task.recoveries) == (code, recoveries)


def test_one_failed_replan_does_not_stop_the_robot():
    servers = NavServers()
    task = NavigateTask([Pose(5)], servers, NavigatorParams())
    tick(task, 0, 0.5)
    servers.plan_code = Code.NO_VALID_PATH
    tick(task, 0.5, 1.5)
    servers.plan_code = None
    tick(task, 1.5, 5)
    assert task.recoveries == 0


def test_a_silent_planner_times_out():
    with pytest.raises(NavigationError) as caught:
        tick(NavigateTask([Pose(5)], NavServers(silent=True), NavigatorParams(recoveries=0)), 0, 11)
    assert caught.value.code == Code.PLANNER_TIMEOUT
