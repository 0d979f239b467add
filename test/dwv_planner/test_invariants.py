"""What holds for any robot in any world. Gaps and motion are worked out afresh, without the planner's code."""

import contextlib
import itertools

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from dwv_planner import Controller
from support.worlds import scan_of

PERIOD = 0.05
TICKS = 5
PRESETS = ("default", "paper", "plain", "kobayashi_ch3_rgbd", "kobayashi_ch4")  # between them, every critic


def any_robot(rng, preset):
    """Its settings, and the half length, half width and corner radius of its outline."""
    spans = {"max_speed": (0.2, 2.5), "max_turn_rate": (0.5, 3), "max_accel": (0.15, 2.5), "max_turn_accel": (0.8, 6)}
    overrides = {f"robot.{name}": np.exp(rng.uniform(*np.log(span))) for name, span in spans.items()}
    overrides |= {"robot.min_speed": rng.choice([0, -0.3]), "robot.command_delay": PERIOD * rng.integers(0, 5)}
    overrides["controller_frequency"] = 1 / PERIOD
    overrides["local_planner.horizon"] = rng.choice([1.5, 4])
    overrides["robot.max_decel"] = overrides["robot.max_accel"] * rng.choice([0, 0.5, 2])
    x, y = rng.uniform(0.12, 0.4, 2).tolist()
    if rng.random() < 0.5:
        return Settings(preset, overrides | {"robot.radius": x}), (0, 0, x)
    return Settings(preset, overrides | {"robot.footprint": [[x, y], [-x, y], [-x, -y], [x, -y]]}), (x, y, 0)


def gap(outline, state, discs):
    local = (discs[:, 0] + 1j * discs[:, 1] - complex(*state[:2])) * np.exp(-1j * state[2])
    beyond = np.maximum(np.abs([local.real, local.imag]).T - outline[:2], 0)
    return (np.hypot(*beyond.T) - outline[2] - discs[:, 2]).min()


def obey(robot, state, command):
    """The state x, y, yaw, speed, turn rate after one period."""
    dt = PERIOD / TICKS
    state = state.copy()
    for _ in range(TICKS):
        is_braking = state[3] * (command[0] - state[3]) < 0
        most = np.array([robot.braking if is_braking else robot.max_accel, robot.max_turn_accel]) * dt
        change = np.clip(command - state[3:], -most, most)
        speed, turn_rate = state[3:] + change / 2
        state += [speed * np.cos(state[2]) * dt, speed * np.sin(state[2]) * dt, turn_rate * dt, *change]
    return state


@pytest.mark.parametrize(("preset", "seed"), list(itertools.product(PRESETS, range(2))))
def test_commands_are_finite_and_within_the_limits_from_any_state(preset, seed):
    rng = np.random.default_rng(seed)
    moves = 0
    for _ in range(25):
        settings, _ = any_robot(rng, preset)
        robot = settings[RobotParams]
        controller = Controller(settings)
        count = rng.integers(0, 8)
        low = [robot.min_speed, -robot.max_turn_rate]
        high = [robot.max_speed, robot.max_turn_rate]
        pose = Pose(*rng.uniform(-1000, 1000, 3))
        measured = 1.1 * rng.uniform(low, high)
        states = np.hstack([pose.xy + rng.uniform(-3, 3, (count, 2)), rng.normal(0, 1, (count, 2))])
        covariances = rng.exponential(0.1, (count, 1, 1)) * np.eye(4)
        controller.surroundings.people = Tracks(0.0, np.arange(count), states, covariances, np.full(count, 0.25))
        discs = np.column_stack([pose.xy + rng.uniform(-4, 4, (8, 2)), rng.uniform(0.02, 0.4, 8)])
        controller.surroundings.observe(scan_of(discs=discs, pose=pose, rng=rng))
        controller.follow(Path(pose.xy + rng.normal(0, 2, (rng.integers(1, 5), 2)), rng.uniform(-4, 4)))
        controller.limit_speed("test", rng.choice([0, 0.1, np.inf]))
        commands = np.array([controller.step(step * PERIOD, pose, Twist(*measured)) for step in range(3)])
        assert ((low <= commands) & (commands <= high)).all()  # which NaN is not
        # Zero is an order to stop as fast as the base can, so only the others need be within a period's reach.
        most = np.array([max(robot.max_accel, robot.braking), robot.max_turn_accel]) * PERIOD + 1e-9
        for before, command in itertools.pairwise([np.clip(measured, low, high), *commands]):
            if not command.any():
                break
            assert (np.abs(command - before) <= most).all()
            moves += 1
    assert moves > 25


@pytest.mark.parametrize("seed", range(24))
def test_sent_at_a_barrier_it_can_stop_at_any_moment_without_touching_it(seed):
    rng = np.random.default_rng(seed)
    settings, outline = any_robot(rng, "default")
    robot = settings[RobotParams]
    controller = Controller(settings)
    reach = rng.uniform(1.5, 8)
    distance = 0.8 + 3 * robot.max_speed
    barrier = [(distance, y, 0.15) for y in np.arange(-4, 4, 0.25)]
    discs = np.vstack([barrier, rng.uniform([0.9, -1.5, 0.03], [distance, 1.5, 0.25], (3, 3))])
    controller.follow(Path(np.array([[0, 0], [distance + 3, 0.0]])))
    state = np.zeros(5)
    on_the_way = [Twist()] * round(robot.command_delay / PERIOD)
    least = np.inf
    with contextlib.suppress(NavigationError):
        for step in range(170):
            time = step * PERIOD
            pose = Pose(*state[:3])
            if step % 2 == 0:
                controller.surroundings.observe(scan_of(discs=discs, pose=pose, time=time, reach=reach, rng=rng))
            on_the_way.append(controller.step(time, pose, Twist(*state[3:])))
            braking = state
            orders = itertools.chain(on_the_way, itertools.repeat(Twist()))
            for _ in range(len(on_the_way) + int(abs(state[3]) / robot.braking / PERIOD) + 8 if step % 3 == 0 else 0):
                braking = obey(robot, braking, next(orders))
                least = min(least, gap(outline, braking, discs))
            state = obey(robot, state, on_the_way.pop(0))
    assert least > 0
    assert state[0] > 0.2
