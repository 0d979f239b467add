"""Runs a scenario with the simulator and the stack in one process, as fast as it will go."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from cornerwise.runner.result import RunResult, Snapshot
from cornerwise.runner.stack import Stack
from cornerwise.runner.tasks import simulate_task
from cornerwise.settings import for_scenario
from cornerwise.share import shared_file
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import STEP, Simulation
from dwv_planner.controller import warm_up as warm_controller
from dwv_planner.params import ControllerParams
from flow_planner.planner import warm_up as warm_planner
from people_tracker.params import TrackerParams


def simulate(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    record: bool = False,
    progress: Callable[[float], None] | None = None,
) -> RunResult:
    """With `record`, the run also holds what the robot knew. `progress` is told the distance still to go."""
    if scenario.task:
        return simulate_task(scenario, settings, record=record)
    settings = for_scenario(settings or Settings(), scenario)
    # The stack is stepped with the simulator, so it cannot run any faster.
    stride = max(round(1 / (STEP * settings[ControllerParams].controller_frequency)), 1)
    settings = Settings(settings.preset, {**settings.overrides, "controller_frequency": 1 / (STEP * stride)})
    simulation = Simulation(scenario, settings)
    stack = Stack(settings, scenario.prior_map())
    stack.navigate([Pose(*scenario.goal.position.tolist())])
    base = simulation.base
    frames = []
    note = ""
    sensors = settings[FrameAndTopicParams].sensors
    predicts = settings[TrackerParams].enabled
    while not simulation.outcome:
        step = simulation.steps
        if not note:  # after giving up, the robot stands until the run ends
            if simulation.scan_is_due(step):
                _sense(simulation, stack, sensors, predicts)
            for time, reading in simulation.imu:
                stack.sense_imu(time, reading[2], base.measured_velocity.speed)
            if step % stride == 0:
                try:
                    command = stack.step(
                        simulation.time, base.odometry, base.measured_velocity, simulation.localisation
                    )
                except NavigationError as error:
                    command = Twist()
                    note = f"{error} (error {error.code})"
                base.command(simulation.time, command)
            if record and step % 2 == 0:
                frames.append(_snapshot(stack, simulation.time, settings[RobotParams]).placed(simulation.odom_in_world))
            if progress and stack.task and step % 10 == 0:
                progress(stack.task.distance_remaining)
        simulation.step()
    return RunResult(simulation.outcome, simulation.trace, note, frames)


def _sense(simulation: Simulation, stack: Stack, sensors: str, predicts: bool) -> None:
    odometry = simulation.base.odometry
    odom_in_map = simulation.localisation
    for sensor in simulation.scenario.fixed_sensors:
        if sensor.kind == "depth":
            stack.sense_fixed_camera(simulation.fixed_image(sensor), odom_in_map)
        else:
            stack.sense_people(simulation.time, sensor.pose.apply(simulation.detections(sensor)), odom_in_map)
    if predicts and (people := simulation.true_tracks()) is not None:
        stack.use_true_tracks(people)
    if sensors != "depth":
        stack.sense(simulation.scan(), odometry, odom_in_map)
    for image in simulation.depth_images() if sensors != "laser" else ():
        stack.sense_depth(image, odometry, odom_in_map)


def _snapshot(stack: Stack, time: float, robot: RobotParams) -> Snapshot:
    controller = stack.controller
    nothing = np.empty((0, 2))
    choice = controller.choice
    path = stack.task.path if stack.task else None
    return Snapshot(
        time=time,
        plan=path.points if path else nothing,
        candidates=list(choice.sample()) if choice else [],
        chosen=choice.chosen[::2, :2] if choice else nothing,
        people=controller.surroundings.people,
        blind_spots=controller.surroundings.blind_spots,
        speed_limit=controller.speed_limit if controller.speed_limit < robot.max_speed else math.inf,
        held_back_by=choice.held_back_by if choice else "",
    )


def warm_up(settings: Settings) -> None:
    """Load or compile the kernels of the simulator and of every node, once, before several processes need them."""
    scenario = load_scenarios(shared_file("worlds/demo.yaml"))[0]
    rehearsal = Settings(settings.preset, {"sensors": settings[FrameAndTopicParams].sensors})
    simulate(dataclasses.replace(scenario, time_limit=1.2), rehearsal, record=True)
    warm_planner()
    warm_controller(settings)
