"""One trial: start the graph, send the goal, wait for the simulator's verdict."""

import contextlib
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.action import ActionClient
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from std_srvs.srv import Trigger

from cornerwise.client.node import ClientNode
from cornerwise.graph import GOVERNOR
from cornerwise.runner.result import RunResult
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.runner.ros.processes import Processes
from cornerwise.runner.ros.recorder import Recorder
from cornerwise.runner.ros.scenario_goal import GoalRequest, request_for
from cornerwise.settings import for_scenario
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import GraphError
from cornerwise_core.ros.io.cmd_vel_odom import command_type, read_command
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome
from people_tracker.params import TrackerParams

_START_UP = 180.0  # s; a slow machine may have kernels to compile
_SETTLE, _REHEARSAL = 1.0, 12.0  # s


def simulate_over_ros(
    scenario: Scenario, settings: Settings, *, record: bool = False, progress: Callable[[float], None] | None = None
) -> RunResult:
    """`progress` is told the distance still to go. Raises GraphError."""
    settings = for_scenario(settings, scenario)
    with tempfile.TemporaryDirectory(prefix="cornerwise-") as scratch, private_domain() as domain:
        trace = Path(scratch, "trace.csv")
        parameters = {**settings.overrides, "preset": settings.preset, "use_sim_time": True, "autostart": True}
        parameters |= {"scenario": str(scenario.file.resolve()), "scenario_name": scenario.name, "trace": str(trace)}
        request = request_for(scenario, settings)
        nodes = [each for each in request.nodes if scenario.rough or each != GOVERNOR]
        if settings[SimParams].true_tracks and settings[TrackerParams].enabled:  # the simulator stands in for it
            nodes = [each for each in nodes if each.name != "people_tracker"]
        else:
            parameters["sim.true_tracks"] = False
        with (
            Processes(nodes, parameters, Path(scratch)) as processes,
            contextlib.closing(ClientNode("trial", "", domain)) as client,
        ):
            names = settings[FrameAndTopicParams]
            trial = _Trial(client, processes, request, names)
            recorder = Recorder(client.node, names) if record else None
            trial.wait_until_active()
            trial.warm_up_graph(request.goal)
            began, outcome, note = trial.drive(request.goal, scenario.time_limit, None if scenario.task else progress)
        return RunResult(outcome, Trace.load(trace), note, recorder.frames_since(began) if recorder else [])


class _Trial:
    def __init__(
        self, client: ClientNode, processes: Processes, request: GoalRequest, names: FrameAndTopicParams
    ) -> None:
        self._client = client
        self._processes = processes
        node = client.node
        self._navigate = ActionClient(node, request.action, request.name)
        self._start = node.create_client(Trigger, "simulator/start")
        self._is_commanding = False
        node.create_subscription(command_type(names), "cmd_vel", self._on_command, 1)
        self._heard: dict[str, Any] = {}
        node.create_subscription(Clock, "simulator/started", lambda m: self._heard.update(started=m), qos.LATCHED)
        node.create_subscription(String, "simulator/outcome", lambda m: self._heard.update(outcome=m), qos.LATCHED)

    def wait_until_active(self) -> None:
        deadline = time.monotonic() + _START_UP
        clients = {
            name: self._client.node.create_client(GetState, f"{name}/get_state") for name in self._processes.running
        }
        for name, client in clients.items():
            while True:  # a request sent during discovery can be lost, so ask again
                state = client.call_async(GetState.Request())
                if self._spin_until(state.done, 0.5) and state.result().current_state.id == State.PRIMARY_STATE_ACTIVE:
                    break
                if time.monotonic() > deadline:
                    raise GraphError(f"{name} did not become active within {_START_UP:g} s")
        self._require(lambda: self._start.service_is_ready() and self._navigate.server_is_ready(), 30, "the servers")
        self._spin_until(lambda: False, _SETTLE)

    def warm_up_graph(self, goal: Any) -> None:
        """Try the goal, with the simulator held, until a command comes of it.

        On a busy machine, nodes that are all active may still take seconds to discover each other.
        """
        deadline = time.monotonic() + _REHEARSAL
        while not self._is_commanding and time.monotonic() < deadline:
            handle = self._send(goal)
            ending = handle.get_result_async()
            self._spin_until(lambda: self._is_commanding or ending.done(), 3.0)  # noqa: B023
            handle.cancel_goal_async()
            self._require(ending.done, 30, "the navigator")
            self._spin_until(lambda: False, 0.3)

    def _on_command(self, message: Any) -> None:
        self._is_commanding |= any(read_command(message))

    def _send(self, goal: Any, on_feedback: Callable[[Any], None] | None = None) -> Any:
        response = self._navigate.send_goal_async(goal, on_feedback)
        self._require(response.done, 30, "the navigator")
        if not response.result().accepted:
            raise GraphError("the navigator refused the goal")
        return response.result()

    def drive(
        self, goal: Any, time_limit: float, progress: Callable[[float], None] | None
    ) -> tuple[float, Outcome, str]:
        """When the trial began on the ROS clock, how it ended, and the navigator's complaint if it had one."""
        self._start.call_async(Trigger.Request())
        report = (lambda message: progress(message.feedback.distance_remaining)) if progress else None
        ending = self._send(goal, report).get_result_async()
        self._require(lambda: len(self._heard) == 2, 5 * time_limit + 30, "the simulator")
        result = ending.result().result if ending.done() else None
        note = f"{result.error_msg} (error {result.error_code})" if result and result.error_code else ""
        return convert.seconds(self._heard["started"].clock), Outcome(self._heard["outcome"].data), note

    def _require(self, condition: Callable[[], bool], seconds: float, what: str) -> None:
        if not self._spin_until(condition, seconds):
            raise GraphError(f"no answer from {what} within {seconds:g} s")

    def _spin_until(self, condition: Callable[[], bool], seconds: float) -> bool:
        def is_done() -> bool:
            self._processes.check()
            return condition()

        return self._client.spin(seconds, is_done)
