"""The examples, the client and `check`, used on the whole graph. The robot starts at (1, 2) in a room of 6 by 4 m."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from nav2_msgs import action
from nav_msgs.msg import Odometry

from cornerwise import Robot
from cornerwise_core import InputError, NavigationError
from support import command
from support.paths import ROOT
from support.worlds import write_map


def run(name, *arguments, before=""):
    code = f"import runpy, sys; {before}\nrunpy.run_path('examples/{name}.py')"
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    line = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(line, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def position(robot):
    truth = robot.listen(Odometry, "simulator/truth")
    robot.wait(lambda: truth and truth[-1].twist.twist.linear.x == 0)
    return truth[-1].pose.pose.position.x, truth[-1].pose.pose.position.y


def test_plan_without_ros(tmp_path):
    room = write_map(tmp_path, np.pad(np.full((60, 120), 254), 1))
    (line,) = run("plan_without_ros", room, 1, 1.55, 5, 1.55, before="sys.modules['rclpy'] = None")
    assert line.startswith("4.0 m in ")


def test_go_to(robot):
    *reports, last = run("go_to", 2, 3.3)
    assert (last, reports[0].endswith("m to go")) == ("Arrived", True)
    assert position(robot) == pytest.approx((2, 3.3), abs=0.3)


def test_along_the_wall(robot):
    x, _ = position(robot)
    assert run("along_the_wall")[0].startswith("step 1")
    assert position(robot)[0] - x == pytest.approx(1.6, abs=0.25)


@pytest.mark.skipif(not hasattr(action, "FollowObject"), reason="needs Nav2 1.3.13")
def test_follow_me(robot):
    (line,) = run("follow_me", 1)
    assert re.fullmatch(r"Followed for [1-9]\d* s", line)


def test_going_through_poses_and_the_servers_refusals(robot):
    with Robot(patience=60) as client:
        client.go_through([(4.3, 2.9), (5, 2.9, 0)])
        assert position(robot) == pytest.approx((5, 2.9), abs=0.3)
        assert client.progress.pose[:2] == pytest.approx((5, 2.9), abs=0.3)
        with pytest.raises(NavigationError) as failure:
            client.go_to(50, 2)
        assert failure.value.code == 204
        with pytest.raises(InputError, match="line 1, column 8"):
            client.run_route("Keep_on")


def test_check_finds_nothing_wrong_with_the_whole_graph(robot):
    assert command.succeed("check", "--wait", 60).startswith("Healthy. Inputs: /odom, /scan, /map. Running: blind_spot")
