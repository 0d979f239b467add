"""One trial: start the graph, send the goals, wait for the simulator's outcome."""

import contextlib
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String, UInt32
from std_srvs.srv import Trigger

from cornerwise.client.action_client import GoalClient
from cornerwise.client.goals import GoalRequest
from cornerwise.client.node import ClientNode
from cornerwise.runner.job import failure_note, shortfall_note
from cornerwise.runner.result import RunResult
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.runner.ros.processes import Processes
from cornerwise.runner.ros.recorder import Recorder
from cornerwise.runner.ros.scenario_goal import goals_for, nodes_for, uses_true_tracks
from cornerwise.settings import for_scenario
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import GraphError
from cornerwise_core.ros.io.cmd_vel_odom import command_type, read_command
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim import people_trace
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome

_STARTUP_TIMEOUT = 180.0  # s; a slow machine may have kernels to compile
_WARM_UP_TIMEOUT = 20.0  # s
_ANSWER_TIMEOUT = 30.0  # s
_RESEND_PERIOD = 0.5  # s
_MAX_SLOWDOWN = 5.0  # of the simulator against real time


def simulate_over_ros(
    scenario: Scenario, settings: Settings, *, record: bool = False, progress: Callable[[float], None] | None = None
) -> RunResult:
    """`progress` is told the distance still to go. Raises GraphError."""
    settings = for_scenario(settings, scenario)
    with tempfile.TemporaryDirectory(prefix="cornerwise-") as scratch, private_domain() as domain:
        trace = Path(scratch, "trace.csv")
        parameters = {**settings.overrides, "preset": settings.preset, "use_sim_time": True, "autostart": True}
        parameters |= {"scenario": str(scenario.file.resolve()), "scenario_name": scenario.name, "trace": str(trace)}
        parameters["sim.true_tracks"] = uses_true_tracks(settings)
        requests = goals_for(scenario, settings)
        with (
            Processes(nodes_for(scenario, settings), parameters, Path(scratch)) as processes,
            contextlib.closing(ClientNode("trial", "", domain)) as client,
        ):
            names = settings[FrameAndTopicParams]
            trial = _Trial(client, processes, requests[0], names)
            recorder = Recorder(client.node, names) if record else None
            trial.wait_until_active()
            trial.warm_up_graph(requests[0].goal)
            index, ending = trial.drive(requests, scenario.time_limit, None if scenario.task else progress)
        run = RunResult(
            trial.outcome,
            Trace.load(trace),
            frames=recorder.frames_since(trial.began) if recorder else [],
            people=people_trace.PeopleTrace.load(trace.with_suffix(people_trace.SUFFIX)),
        )
        if ending and ending.error_code:
            note = failure_note(scenario, index, ending.error_msg, ending.error_code)
            return replace(run, note=note, gave_up_at=trial.ended_at - trial.began)
        if ending and run.outcome is Outcome.OUT_OF_TIME:
            return replace(run, note=shortfall_note(scenario, index, run.trace))
        return run


class _Trial:
    def __init__(
        self, client: ClientNode, processes: Processes, request: GoalRequest, names: FrameAndTopicParams
    ) -> None:
        self._client = client
        self._processes = processes
        node = client.node
        self._server = request.server
        self._goals = GoalClient(client, request.kind, request.name)
        self._start = node.create_client(Trigger, "simulator/start")
        self._is_commanding = False
        node.create_subscription(command_type(names), "cmd_vel", self._on_command, 1)
        self._now = 0.0
        self.ended_at = 0.0  # when the last goal did, on the ROS clock
        node.create_subscription(Clock, "/clock", self._on_clock, qos.SENSOR)
        self._heard: dict[str, Any] = {}
        node.create_subscription(Clock, "simulator/started", lambda m: self._heard.update(started=m), qos.LATCHED)
        node.create_subscription(String, "simulator/outcome", lambda m: self._heard.update(outcome=m), qos.LATCHED)
        self._stops_made = 0
        node.create_subscription(UInt32, "simulator/stops_made", self._on_stop_made, qos.LATCHED)

    @property
    def began(self) -> float:
        """On the ROS clock."""
        return convert.seconds(self._heard["started"].clock)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self._heard["outcome"].data)

    def wait_until_active(self) -> None:
        deadline = time.monotonic() + _STARTUP_TIMEOUT
        clients = {
            name: self._client.node.create_client(GetState, f"{name}/get_state") for name in self._processes.running
        }
        for name, client in clients.items():
            while True:  # a request sent during discovery can be lost, so ask again
                state = client.call_async(GetState.Request())
                if (
                    self._spin_until(state.done, _RESEND_PERIOD)
                    and state.result().current_state.id == State.PRIMARY_STATE_ACTIVE
                ):
                    break
                if time.monotonic() > deadline:
                    raise GraphError(f"{name} did not become active within {_STARTUP_TIMEOUT:g} s")
        self._require(self._start.service_is_ready, _ANSWER_TIMEOUT, "the simulator")
        if not self._goals.connect(_ANSWER_TIMEOUT, lambda: False):
            raise GraphError(f"no answer from {self._server} within {_ANSWER_TIMEOUT:g} s")

    def warm_up_graph(self, goal: Any) -> None:
        """Send the goal with the simulator held, and cancel it at the first command.

        A first goal waits while the nodes discover each other, and the scenario's people would not wait with it.
        """
        handle = self._send(goal)
        ending = handle.get_result_async()
        self._spin_until(lambda: self._is_commanding or ending.done(), _WARM_UP_TIMEOUT)
        handle.cancel_goal_async()
        self._require(ending.done, _ANSWER_TIMEOUT, self._server)
        self._spin_until(lambda: not self._is_commanding, _ANSWER_TIMEOUT)

    def _on_clock(self, message: Clock) -> None:
        self._now = convert.seconds(message.clock)

    def _on_stop_made(self, message: UInt32) -> None:
        self._stops_made = message.data

    def _on_ending(self, _: object) -> None:
        self.ended_at = self._now

    def _on_command(self, message: Any) -> None:
        self._is_commanding = any(read_command(message))

    def _send(self, goal: Any, on_feedback: Callable[[Any], None] | None = None) -> Any:
        response = self._goals.action.send_goal_async(goal, on_feedback)
        self._require(response.done, _ANSWER_TIMEOUT, self._server)
        if not response.result().accepted:
            raise GraphError(f"{self._server} refused the goal")
        return response.result()

    def drive(
        self, requests: Sequence[GoalRequest], time_limit: float, progress: Callable[[float], None] | None
    ) -> tuple[int, Any]:
        """Send each goal once the stop before it is made. Returns the last one's index, and any result of it."""
        self._start.call_async(Trigger.Request())
        report = (lambda message: progress(message.feedback.distance_remaining)) if progress else None
        while True:
            index = self._stops_made
            ending = self._send(requests[index].goal, report).get_result_async()
            ending.add_done_callback(self._on_ending)
            if self._wait_for_simulator(index, _MAX_SLOWDOWN * time_limit + _ANSWER_TIMEOUT):
                return index, ending.result().result if ending.done() else None

    def _wait_for_simulator(self, index: int, seconds: float) -> bool:
        """Until the run is over, which gives True, or the stop at `index` is made."""

        def is_over() -> bool:
            return len(self._heard) == 2

        self._require(lambda: is_over() or self._stops_made > index, seconds, "the simulator")
        return is_over()

    def _require(self, condition: Callable[[], bool], seconds: float, what: str) -> None:
        if not self._spin_until(condition, seconds):
            raise GraphError(f"no answer from {what} within {seconds:g} s")

    def _spin_until(self, condition: Callable[[], bool], seconds: float) -> bool:
        def is_done() -> bool:
            self._processes.check()
            return condition()

        return self._client.spin(seconds, is_done)
