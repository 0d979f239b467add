"""The client's patience, against a scripted server in a namespace. test_examples.py drives the real ones."""

import contextlib
import math
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import rclpy
from nav2_msgs.action import DummyBehavior, NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from cornerwise import Robot
from cornerwise.client import goal_runner
from cornerwise.client.motion_commands import MotionCommands
from cornerwise.runner.ros.isolation import private_domain
from cornerwise_core import GraphError, InputError, NavigationError, Pose
from support.client import Client, pose
from support.paths import ROOT
from wall_follow_bt.route.language import parse_route


class RouteWriter(MotionCommands):
    def __init__(self, frame):
        self._frame = frame

    def run_route(self, text, **_):
        self.text = text


class Server:
    """Treats each goal by a script: "reject", "abort", "drive" or "wait" until cancelled, or (error code, metres)."""

    def __init__(self, client, script, kind=NavigateToPose, name="navigate_to_pose"):
        self._node = client.node
        self._script = list(script)
        self._kind = kind
        self.context = client.node.context
        self.goals = 0
        self.cancelled = threading.Event()
        self.is_driving = threading.Event()
        self.action = ActionServer(
            client.node,
            kind,
            f"/robot1/{name}",
            self._execute,
            goal_callback=self._consider,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def connect(self, namespace="robot1"):
        self._robot = Robot(namespace, patience=60)
        return self._robot

    def _consider(self, _):
        self._step = self._script[min(self.goals, len(self._script) - 1)]
        self.goals += 1
        return GoalResponse.REJECT if self._step == "reject" else GoalResponse.ACCEPT

    def _report(self, handle, x):
        is_trip = self._kind is NavigateToPose
        handle.publish_feedback(self._kind.Feedback(**({"current_pose": pose(x, 0)} if is_trip else {})))

    async def _next_cycle(self):
        tick = Future(executor=self._node.executor)
        timer = self._node.create_timer(0.02, lambda: tick.done() or tick.set_result(None))
        await tick
        timer.cancel()

    async def _execute(self, handle):
        result = self._kind.Result()
        if self._step in ("drive", "wait"):
            while not handle.is_cancel_requested:
                if self._step == "drive":
                    self._report(handle, 0)
                self.is_driving.set()
                await self._next_cycle()
            handle.canceled()
            self.cancelled.set()
            return result
        if self._step == "abort":
            handle.abort()
            return result
        result.error_code, metres = self._step
        # A result can overtake feedback, so the robot stays at each place until the client has heard of it.
        for x in (0, metres) if self._kind is NavigateToPose else ():
            while self._robot.progress.pose != Pose(x, 0, 0):
                self._report(handle, x)
                await self._next_cycle()
        if self._kind is DummyBehavior:
            result.total_elapsed_time.sec = metres
        handle.abort() if result.error_code else handle.succeed()
        return result


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr(goal_runner, "_RETRY_PERIOD", 0.02)
    with private_domain(), Client() as client, contextlib.ExitStack() as undo:
        ended = threading.Event()

        def start(*arguments):
            server = Server(client, *arguments)
            spinner = threading.Thread(target=client.spin, args=(300, ended.is_set))
            spinner.start()
            server.freeze = lambda: (ended.set(), spinner.join())
            undo.callback(server.freeze)
            return server

        yield start


def test_it_repeats_a_goal_until_the_servers_are_ready(serve):
    server = serve(["reject", (102, 0), (207, 0), (0, 3)])
    with server.connect() as robot:
        robot.go_to(3, 0)
    assert (server.goals, robot.progress.pose) == (4, Pose(3, 0, 0))


@pytest.mark.parametrize(("code", "metres"), [(102, 1), (208, 0)])
def test_it_does_not_repeat_after_setting_off_or_a_real_failure(serve, code, metres):
    server = serve([(code, metres), (0, 0)])
    with server.connect("/robot1/") as robot, pytest.raises(NavigationError, match=f"error {code}") as failure:
        robot.go_to(3, 0)
    assert (failure.value.code, server.goals) == (code, 1)


@pytest.mark.parametrize(("name", "goals"), [("bt_navigator", 2), ("navigator", 1)])
def test_a_trip_that_ends_without_a_word_is_repeated_only_under_nav2(serve, name, goals):
    server = serve(["abort", (0, 1)])
    node = rclpy.create_node(name, namespace="robot1", context=server.context)
    with server.connect() as robot, contextlib.suppress(NavigationError):
        robot.go_to(1, 0)
    node.destroy_node()
    assert server.goals == goals


@pytest.mark.parametrize(
    ("method", "arguments", "options", "text"),
    [
        ("back_up", (0.5,), {"speed": 1e-05}, "Exec back_up 0.5 m at 1e-05 m/s."),
        ("spin", (-1.5 * math.pi,), {}, "Exec spin -270 deg."),
        ("follow_line", (np.float32(2),), {}, "Keep_on following_line. When for 2 m, Exec stop."),
        ("follow_arc", (1, -math.pi), {}, "Keep_on following_right_arc radius 1 m. When turned 180 deg, Exec stop."),
        ("stop_at", (1, -2, 0), {}, "Use_map.\nExec stop_at (1, -2, 0 deg)."),
        ("drive_to", (1, 2), {"side": "left", "relative": True}, "Exec drive_to (1, 2) relative following_left_wall."),
        ("fix_pose", ((0, 1), np.array([2, 1])), {}, "Use_map.\nExec fix_pose by wall (0, 1) to (2, 1)."),
    ],
)
def test_each_motion_command_is_the_route_that_it_says(method, arguments, options, text):
    getattr(script := RouteWriter("robot1/map"), method)(*arguments, **options)
    assert str(parse_route(script.text)) == text


def test_a_motion_command_with_a_bad_argument_is_refused_by_name():
    script = RouteWriter("odom")
    for call, message in (
        (lambda: script.back_up(-1), "distance is -1"),
        (lambda: script.back_up(1, speed=-0.1), "speed is -0.1"),
        (lambda: script.spin(math.nan), "angle is nan"),
        (lambda: script.stop_at(1, 2), "frame is 'odom'"),
    ):
        with pytest.raises(InputError, match=message):
            call()


def test_a_route_is_repeated_only_if_it_never_began(serve):
    server = serve([(722, 0), (722, 1), (0, 0)], DummyBehavior, "follow_route")
    with server.connect() as robot, pytest.raises(NavigationError):
        robot.run_route("any")
    assert server.goals == 2


def test_no_wait_is_endless(serve):
    server = serve(["drive"])
    with Robot("robot2", patience=0.3) as robot, pytest.raises(GraphError, match="nothing serves /robot2/navigate_to"):
        robot.go_to(1, 1)
    with server.connect() as robot:
        robot.go_to(1, 1, wait=False)
        assert server.is_driving.wait(60)
        assert not robot.wait(0.1)
        robot._runner._patience = 0.5  # only now, because discovery may be slow
        server.freeze()
        with pytest.raises(GraphError, match="navigator does not answer"):
            robot.wait()


def test_silence_before_any_feedback_names_the_likely_cause(serve):
    server = serve(["wait"])
    with server.connect() as robot:
        robot.go_to(1, 1, wait=False)
        assert server.is_driving.wait(60)
        robot._runner._heard_at -= 60
        with pytest.raises(GraphError, match="silent for 60 s; it may be waiting for its first inputs"):
            robot.wait()
    assert server.cancelled.wait(60)


def test_a_new_order_cancels_the_old(serve):
    server = serve(["drive", (0, 0)])
    with server.connect() as robot:
        robot.go_to(1, 1, wait=False)
        assert server.is_driving.wait(60)
        robot.go_to(2, 2)
        assert (server.cancelled.is_set(), server.goals) == (True, 2)
    with pytest.raises(GraphError, match="closed"):
        robot.go_to(1, 1)


@pytest.mark.parametrize(
    ("before", "wait", "ending"),
    [
        ("", True, signal.SIGINT),
        ("", False, signal.SIGTERM),
        ("", False, None),
        ("rclpy.init()", True, signal.SIGINT),
        ("rclpy.init()", True, signal.SIGTERM),
    ],
)
def test_the_end_of_a_script_cancels_its_order(serve, tmp_path, monkeypatch, before, wait, ending):
    server = serve(["drive"])
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    code = f"""
import rclpy, signal, cornerwise
signal.signal(signal.SIGINT, signal.default_int_handler)
{before}
cornerwise.Robot("robot1", patience=60).go_to(1, 1, wait={wait})
input()"""
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stdin=subprocess.PIPE) as script:
        try:
            assert server.is_driving.wait(60)
            script.send_signal(ending) if ending else script.communicate(b"\n", 60)
            assert server.cancelled.wait(60)
            script.wait(60)
        finally:
            script.kill()


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (lambda robot: robot.go_to(math.nan, 0), "a pose is .nan"),
        (lambda robot: robot.go_through([]), "no poses"),
        (lambda robot: robot.go_through([1, 2]), "a pose is 1"),
        (lambda robot: robot.follow_wall("up"), "side is 'up'"),
        (lambda robot: robot.follow_wall("left", speed=0), "speed is 0"),
        (lambda robot: robot.follow_person(-1), "duration is -1"),
        (lambda _: Robot("robot 1"), "namespace is 'robot 1'"),
    ],
)
def test_a_bad_order_is_refused_at_once(order, message):
    with private_domain(), Robot() as robot, pytest.raises(InputError, match=message):
        order(robot)
