"""The robot never drives into anyone, whatever steers it."""

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from dwv_planner import Controller
from support.encounter import PERIOD, RADIUS, advance, box_gaps, tracks_of
from support.steady_plugin import Steady
from support.worlds import scan_of


def any_walk(rng, robot):
    """Someone who walks ahead, crosses or comes head-on, and then stops dead anywhere. Or who stands and steps in.

    Those who turn or step in do so at the start, when the robot is at rest, so it can still stop for them.
    """
    meeting = 1.5 + robot.max_speed * rng.uniform(0.3, 1.5)
    velocity = rng.uniform(0.3, 1.6) * np.exp(1j * rng.uniform(-np.pi, np.pi))
    stops_at = rng.uniform(1, 3)
    end = complex(meeting, rng.uniform(-0.3, 0.3))
    turn = end - velocity * (stops_at - 0.3)
    start = turn - 0.3 * velocity * rng.choice([0, 1, 1j, -1j])
    return [[time, at.real, at.imag] for time, at in ((0, start), (0.3, turn), (stops_at, end))]


def hardest_push(seed, steering, **overrides):
    """The most (m) by which the robot's own motion deepened a contact in one cycle."""
    rng = np.random.default_rng(seed)
    front, rear, half_width = rng.uniform(0.15, [0.7, 0.4, 0.35]).tolist()
    outline = [[front, half_width], [-rear, half_width], [-rear, -half_width], [front, -half_width]]
    limits = {"max_speed": rng.uniform(0.5, 2), "max_accel": rng.uniform(0.6, 2), "max_decel": rng.uniform(0.4, 2)}
    limits |= {"footprint": outline, "command_delay": PERIOD * rng.integers(0, 4)}
    settings = Settings(overrides={f"robot.{name}": value for name, value in limits.items()} | overrides)
    robot = settings[RobotParams]
    walks = [any_walk(rng, robot) for _ in range(2)]
    controller = Controller(settings)
    controller.follow(Path(np.array([[0.0, 0], [20, 0]])), steering)
    state = np.zeros(5)
    on_the_way = [Twist()] * round(robot.command_delay / PERIOD)
    push = 0.0
    for step in range(90):
        time = step * PERIOD
        pose = Pose(*state[:3].tolist())
        people = tracks_of(walks, time)
        if step % 2 == 0:
            controller.surroundings.people = people
        if step % 4 == 0:  # the laser misses them, so that only their tracks can stop the robot
            controller.surroundings.observe(scan_of([[30, -5, 30, 5]], pose=pose, time=time, beams=90))
        velocity = Twist(*state[3:].tolist())
        on_the_way.append(controller.step(time, pose, velocity))
        before, state = state, advance(state, np.array(robot.towards(velocity, on_the_way.pop(0), PERIOD)))
        was, now = (box_gaps(each, people.states[:, :2], front, rear, half_width) for each in (before, state))
        push = max(push, (was - now)[(now < 0) & (was >= 0)].max(initial=0))
    return push


@pytest.mark.parametrize("seed", range(12))
def test_a_reckless_plugin_drives_into_nobody(seed):
    assert hardest_push(seed, Steady(5.0)) < 0.003


@pytest.mark.parametrize("seed", range(12, 16))
def test_the_default_planner_drives_into_nobody(seed):
    assert hardest_push(seed, None) < 0.003


def test_without_the_rule_that_plugin_does():
    assert max(hardest_push(seed, Steady(5.0), **{"manners.stop_for_people": False}) for seed in range(3)) > 0.003


def beside_someone(plugin, place, overrides):
    """The state after 3 s beside a person who stands at `place`."""
    controller = Controller(Settings(overrides=overrides))
    controller.follow(Path(np.array([[0.0, 0], [20, 0]])), plugin)
    state = np.zeros(5)
    for time in np.arange(60) * PERIOD:
        pose = Pose(*state[:3].tolist())
        controller.surroundings.people = tracks_of([[[0, *place], [9, *place]]], time)
        controller.surroundings.observe(scan_of([[30, -5, 30, 5]], pose=pose, time=time, beams=90))
        state = advance(state, np.array(controller.step(time, pose, Twist(*state[3:].tolist()))))
    return state


@pytest.mark.parametrize(("speed", "time_step"), [(0.015, 0.1), (0.09, 0.02)])
def test_a_slow_plugin_does_not_creep_into_someone(speed, time_step):
    overrides = {"robot.radius": 0.2, "local_planner.time_step": time_step}
    assert 0 < beside_someone(Steady(speed), (0.2 + RADIUS + 0.05, 0), overrides)[0] < 0.012


def test_a_cart_does_not_swing_slowly_into_someone():
    cart = {"robot.footprint": [[0.6, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.6, -0.2]]}
    assert 0 < beside_someone(Steady(0.0, 0.03), (0.5, 0.2 + RADIUS + 0.05), cart)[2] * 0.5 < 0.012


def test_a_round_robot_turns_on_the_spot_within_the_margin():
    assert beside_someone(Steady(0.0, 1.0), (0.2 + RADIUS + 0.01, 0), {"robot.radius": 0.2})[2] > 2.5
