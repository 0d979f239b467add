"""Runs a scenario with the simulator and the stack in one process, as fast as it will go."""

import dataclasses
from collections.abc import Callable

from cornerwise.runner.job import failure_note, goal_pose, shortfall_note
from cornerwise.runner.result import RunResult
from cornerwise.runner.stack import Stack
from cornerwise.settings import for_scenario
from cornerwise.share import shared_file
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.masks import keep_out_mask, speed_mask
from cornerwise_sim.scenarios.scenario import Route, Scenario
from cornerwise_sim.simulation import STEP, Outcome, Simulation
from dwv_planner.controller import warm_up as warm_controller
from dwv_planner.params import ControllerParams
from flow_planner.warm_up import warm_up as warm_planner
from people_tracker.params import TrackerParams
from wall_follow_bt import FollowWall, Side

_SNAPSHOT_STRIDE = 2  # simulation steps
_PROGRESS_STRIDE = 10  # simulation steps
_WARM_UP_TIME = 1.2  # s of driving, in which every kernel is used


def simulate(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    record: bool = False,
    progress: Callable[[float], None] | None = None,
) -> RunResult:
    """With `record`, the result also holds what the robot knew. `progress` is told the distance still to go."""
    settings = for_scenario(settings or Settings(), scenario)
    stack = stack_for(scenario, settings)
    return drive(Simulation(scenario, settings), stack, settings, record=record, progress=progress)


def stack_for(scenario: Scenario, settings: Settings) -> Stack:
    """A stack that has the scenario's zones, and its first goal or task. Raises InputError for a task it cannot do."""
    stack = _started_stack(scenario, settings)
    if mask := keep_out_mask(scenario):
        stack.set_keepout(mask)
    if speeds := speed_mask(scenario):
        stack.set_speed_zones(speeds.mask, base=0.0, multiplier=speeds.multiplier, percentage=False)
    return stack


def _started_stack(scenario: Scenario, settings: Settings) -> Stack:
    task = scenario.task
    if task is None:
        frequency = 1 / (STEP * _control_stride(settings))
        stack = Stack(
            Settings(settings.preset, {**settings.overrides, "controller_frequency": frequency}), scenario.prior_map()
        )
        stack.navigate([goal_pose(scenario, 0)])
        return stack
    try:
        stack = Stack(settings.over({"tracker.enabled": False}))  # as over ROS, where a task starts no tracker
        if isinstance(task, Route):
            stack.run_route(task.text)
        else:
            stack.run_tree(FollowWall(stack.pilot, Side[task.side.upper()]))
    except InputError as error:
        raise InputError(f"{scenario.where}: task: {error}") from None
    return stack


def drive(
    simulation: Simulation,
    stack: Stack,
    settings: Settings,
    *,
    record: bool = False,
    progress: Callable[[float], None] | None = None,
) -> RunResult:
    """The simulation loop. Once the last goal has ended, or any has failed, the robot stands until the run ends."""
    base = simulation.base
    scenario = simulation.scenario
    has_task = scenario.task is not None
    stride = 1 if has_task else _control_stride(settings)
    sensors = settings[FrameAndTopicParams].sensors
    if has_task:
        sensors = stack.pilot.params.sensor
    is_tracking = settings[TrackerParams].enabled
    snapshots = []
    note = ""
    gave_up_at = None
    index = 0  # of the goal that the stack was last given
    while not simulation.outcome:
        if simulation.job.stops_made > index:
            index += 1
            note = ""
            gave_up_at = None
            stack.navigate([goal_pose(scenario, index)])
        if stack.has_goal or (index < len(scenario.stops) and not note):  # it goes on sensing while it waits at a stop
            odom_in_map = simulation.localisation if scenario.has_localisation else Pose()
            _sense(simulation, stack, odom_in_map, sensors, is_tracking)
            if simulation.steps % stride == 0:
                try:
                    command = stack.step(simulation.time, base.odometry, base.measured_velocity, odom_in_map)
                except NavigationError as error:
                    command = Twist()
                    note = failure_note(scenario, index, error, error.code)
                    gave_up_at = simulation.time
                base.command(simulation.time, command)
            if record and simulation.steps % _SNAPSHOT_STRIDE == 0:
                snapshots.append(stack._snapshot(simulation.time).placed(simulation.odom_in_world))
            if progress and simulation.steps % _PROGRESS_STRIDE == 0:
                progress(stack.distance_remaining)
        simulation.step()
    if simulation.outcome is Outcome.OUT_OF_TIME and not (stack.has_goal or note):
        note = shortfall_note(scenario, index, simulation.trace)
    return RunResult(simulation.outcome, simulation.trace, note, snapshots, simulation.people_trace, gave_up_at)


def _control_stride(settings: Settings) -> int:
    """Simulation steps in a control cycle. The stack is stepped with the simulator, so it cannot run any faster."""
    return max(round(1 / (STEP * settings[ControllerParams].controller_frequency)), 1)


def _sense(simulation: Simulation, stack: Stack, odom_in_map: Pose, sensors: str, is_tracking: bool) -> None:
    base = simulation.base
    for time, reading in simulation.imu:
        stack.sense_imu(time, reading[2], base.measured_velocity.speed)
    if sensors == "sonar":
        for echo in simulation.echoes():
            stack.sense_sonar(echo)
        return
    if not simulation.scan_is_due(simulation.steps):
        return
    for sensor in simulation.scenario.fixed_sensors:
        if sensor.kind == "depth":
            stack.sense_fixed_camera(simulation.fixed_image(sensor), odom_in_map)
        else:
            stack.sense_people(simulation.time, sensor.pose.apply(simulation.detections(sensor)), odom_in_map)
    if is_tracking and (people := simulation.true_tracks()) is not None:
        stack._perception.use_tracks(people)  # not public, because no real robot knows the truth
    if sensors != "depth":
        laser = simulation.read_laser(simulation.steps)
        stack.sense(laser.scan(simulation.scenario.laser.mount), laser.odometry, odom_in_map)
    if sensors != "laser":
        for image in simulation.depth_images():
            stack.sense_depth(image, base.odometry, odom_in_map)


def warm_up(settings: Settings) -> None:
    """Load or compile the kernels of the simulator and of every node, once, before several processes need them."""
    scenario = load_scenarios(shared_file("worlds/demo.yaml"))[0]
    defaults = Settings(settings.preset, {"sensors": settings[FrameAndTopicParams].sensors})
    simulate(dataclasses.replace(scenario, time_limit=_WARM_UP_TIME), defaults, record=True)
    warm_planner()
    warm_controller(settings)
