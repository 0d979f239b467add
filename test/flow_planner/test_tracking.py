"""Preview control and its observers, on the wheelchair's dynamics and in the whole stack."""

import math

import numpy as np
import pytest

from benchmarks.planning import wheelchair
from benchmarks.planning.wheelchair import Wheelchair
from benchmarks.planning.wheelchair_trials import SAMPLE, Driver, track
from cornerwise.controller_server.tracking_plugin import TrackingPlugin
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from cornerwise_sim.simulation import Outcome, Simulation
from dwv_planner import Controller
from flow_planner import TrajectoryTracker
from flow_planner.tracking.collision_checker import empty_obstacle_field
from support.routes import blocks, planner_on
from support.worlds import box, scenario

TRACKING = Settings(overrides={"navigator.controller_id": "TrackTrajectory"})
NO_OBSTACLES = empty_obstacle_field()
LINE = Path(np.linspace([1, 2], [5, 2], 41))


@pytest.fixture(scope="module")
def plan():
    return planner_on(blocks((1.8, 0, 2.3, 1.7), size=(4.4, 3.4))).plan(Pose(0.7, 0.9), [Pose(3.7, 1.2)])


def follow(path, seconds, *, arrival=None, meanwhile=lambda time, controller: None, **world):
    """The controller alone, with no replanning to save it. Gives the trace, the outcome and any error."""
    simulation = Simulation(scenario(goal=(5.7, 3.7), **world))
    settings = Settings()
    controller = Controller(settings)
    plugin = TrackingPlugin(settings)
    base = simulation.base
    error = None
    controller.follow(path, plugin)
    plugin.follow(path, arrival)
    while simulation.time < seconds and not simulation.outcome and (controller.is_following or any(base.velocity)):
        if simulation.scan_is_due(simulation.steps):
            controller.surroundings.observe(simulation.scan())
        meanwhile(simulation.time, controller)
        try:
            command = controller.step(
                simulation.time, base.odometry, base.measured_velocity, simulation.localisation.inverse()
            )
        except NavigationError as raised:
            command = Twist()
            error = raised
        base.command(simulation.time, command)
        simulation.step()
    assert simulation.outcome is None
    return simulation.trace, error


def test_a_wild_velocity_from_odometry_brakes_the_robot_and_is_then_forgotten():
    (tracker := TrajectoryTracker()).follow(LINE)
    assert tracker.step(0.0, Pose(1, 2), Twist(1e4, 0), NO_OBSTACLES, Tracks()) is None
    commands = [tracker.step(0.05 * tick, Pose(1, 2), Twist(), NO_OBSTACLES, Tracks()) for tick in range(1, 5)]
    assert 0 < commands[-1].speed < 0.2


def test_the_wheelchairs_inertia_gives_its_kinetic_energy(rng):
    chair = Wheelchair(Pose())
    chair.wheel_speeds = wheels = rng.normal(size=2)
    speed, turn_rate = chair.velocity
    assert wheels @ chair.inertia @ wheels == pytest.approx(
        25.5 * speed**2 + 2.0 * turn_rate**2 + 0.64 * wheels @ wheels
    )


def test_the_torque_observer_cancels_a_load_and_a_slope(plan):
    traces = [track(plan.spline, load=80, slope=math.radians(5), cutoff=cutoff) for cutoff in (200, 0)]
    on, off = (lengths(trace.points - plan.spline.at(trace.times)[:, :2]).max() for trace in traces)
    assert on < 0.0005
    assert off > 10 * on


def test_sideways_error_dies_away():
    spline = planner_on(blocks()).plan(Pose(1, 2), [Pose(4, 2)]).spline
    driver = Driver(chair := Wheelchair(Pose(1, 2.01)))
    for time in np.arange(0, 4, SAMPLE):
        driver.step(spline, time)
    assert chair.pose.y == pytest.approx(spline.at(4.0)[1], abs=5e-4)


def test_the_velocity_observer_cancels_the_droop_of_a_loaded_wheelchair_on_a_slope(plan):
    def misses(cutoff):
        """Under `cmd_vel` at 20 Hz, with a base whose own loop is only proportional."""
        chair = Wheelchair(Pose(0.7, 0.9), load=80, slope=math.radians(5))
        tracker = TrajectoryTracker(Settings(overrides={"tracking.observer_cutoff": cutoff, "robot.command_delay": 0}))
        tracker.follow(plan.path)
        for time in np.arange(0, plan.spline.duration + 3, 0.05):
            speed, turn_rate = tracker.step(time, chair.pose, chair.velocity, NO_OBSTACLES, Tracks())
            wanted = (speed + np.array([1, -1]) * turn_rate * wheelchair.TRACK / 2) / wheelchair.WHEEL_RADIUS
            for _ in range(10):
                chair.advance(40 * (wanted - chair.wheel_speeds), 0.005)
            yield math.dist(chair.pose[:2], plan.path.at(np.array([plan.path.locate(chair.pose.xy)]))[0])
        yield chair.pose.distance_to(plan.path.end)

    on = list(misses(2.0))
    off = list(misses(0.0))
    assert max(on) < 0.04
    assert on[-1] < 0.012 < off[-1]


def test_it_stops_gently_short_of_an_obstacle_and_gives_up():
    trace, error = follow(LINE, 20, obstacles=[{"center": [4, 2], "radius": 0.2}])
    assert error.code == Code.PATIENCE_EXCEEDED
    assert 0.15 < 3.8 - 0.178 - trace.points[-1, 0] < 0.45
    assert np.diff(trace.speeds).min() / 0.05 > -0.65


def test_it_brakes_hard_for_someone_who_steps_in_and_goes_on_when_they_leave():
    trace, error = follow(LINE, 20, people=[{"radius": 0.2, "path": [[4, 3.85, 2], [6, 3.85, 2]]}])
    assert error is None
    assert trace.speeds[(trace.times > 4) & (trace.times < 6)].min() < 0.01
    assert trace.points[-1] == pytest.approx([5, 2], abs=0.03)


def test_it_gives_way_to_a_predicted_crossing():
    def tell(time, controller):
        state = np.array([[3.0, 6.5 - time, 0.0, -1.0]])
        seen = Tracks(time, np.ones(1, int), state, np.zeros((1, 4, 4)), np.array([0.2]))
        controller.surroundings.people = seen.moved(Pose(1, 2).inverse())

    trace, error = follow(LINE, 20, meanwhile=tell)
    assert error is None
    assert lengths(trace.points - np.column_stack([np.full(len(trace.times), 3), 6.5 - trace.times])).min() > 0.5


def test_it_obeys_the_lowest_of_several_speed_limits():
    def limit(time, controller):
        controller.limit_speed("ride", 0.2 if time < 6 else math.inf)
        controller.limit_speed("zone", 0.4)

    trace, _ = follow(LINE, 30, meanwhile=limit)
    assert trace.speeds[trace.times < 6].max() == pytest.approx(0.2, abs=0.02)
    assert trace.speeds.max() == pytest.approx(0.4, abs=0.03)


def test_it_arrives_when_asked():
    assert follow(LINE, 30, arrival=15.0)[0].duration == pytest.approx(15, abs=0.8)


def test_it_follows_a_grid_planners_path_out_and_back_and_turns_at_the_end():
    out = np.array([[1 + 0.05 * i, 2 + 0.05 * (i // 3)] for i in range(40)])
    trace, error = follow(Path(np.vstack([out, out[-2:15:-1]]), 1.0), 29)
    assert error is None
    assert lengths(trace.points - out[-1]).min() < 0.03
    assert trace.rows[-1, 1:4] == pytest.approx([*out[16], 1.0], abs=0.1)


@pytest.mark.parametrize(
    "world",
    [
        {"obstacles": [{"center": [3, 2.05], "radius": 0.3}]},
        {"walls": [*box(0, 0, 6, 4), [3, 0, 3, 0.99], [3, 1.51, 3, 4]]},
    ],
    ids=["a bin", "a narrow door"],
)
def test_the_whole_stack_arrives_with_it(world):
    run = simulate(scenario(**world), TRACKING)
    assert run.outcome == Outcome.ARRIVED
    assert run.trace.duration < 16


def test_an_unknown_controller_id_is_refused():
    with pytest.raises(InputError, match="expected 'FollowPath' or 'TrackTrajectory'"):
        simulate(scenario(), Settings(overrides={"navigator.controller_id": "Track"}))
