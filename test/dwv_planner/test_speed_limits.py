"""Speed limits hold for whatever steers. Only those that safety counts on are met with a jerk."""

import numpy as np
import pytest

from cornerwise.controller_server.tracking_plugin import TrackingPlugin
from cornerwise_core import Path, Pose, Settings, Twist
from cornerwise_core.names import BLIND_SPOTS
from cornerwise_core.safety.standstill import STANDSTILL
from cornerwise_core.tracks import Tracks
from dwv_planner.controller import FAULTS, Controller
from flow_planner import TrajectoryTracker
from flow_planner.tracking.collision_checker import empty_obstacle_field
from support.encounter import PERIOD, advance
from support.steady_plugin import Steady
from support.worlds import box, scan_of

LINE = Path(np.array([[0.0, 0], [20, 0]]))
CART = {"robot.footprint": [[0.6, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.6, -0.2]]}


def commands_under(limit, plugin=None, *, source="test", overrides=None, path=LINE, free_steps=30):
    """The last command before the limit falls, and those of the next 2 s."""
    controller = Controller(Settings(overrides=overrides or {}))
    controller.follow(path, plugin)
    state = np.zeros(5)
    commands = [Twist()]
    for step in range(free_steps + 40):
        time = step * PERIOD
        pose = Pose(*state[:3].tolist())
        if step == free_steps:
            controller.limit_speed(source, limit)
        if step % 4 == 0:
            controller.surroundings.observe(scan_of(box(-5, -5, 30, 5), pose=pose, time=time, beams=90))
        commands.append(controller.step(time, pose, Twist(*state[3:].tolist())))
        state = advance(state, np.array(commands[-1]))
    return np.array(commands[free_steps:])


@pytest.mark.parametrize("speed", [0.6, -0.3])
def test_a_plugin_is_slowed_to_the_limit_on_its_own_arc(speed):
    speeds, turn_rates = commands_under(0.1, Steady(speed, 0.5 * speed)).T
    assert speeds[[0, -1]] == pytest.approx([speed, np.sign(speed) * 0.1], abs=1e-3)
    assert turn_rates == pytest.approx(0.5 * speeds)


@pytest.mark.parametrize("limit", [0.0, STANDSTILL])
@pytest.mark.parametrize("is_tracking", [False, True])
def test_a_limit_of_zero_holds_a_cart_still(limit, is_tracking):
    sideways = Path(np.array([[0.0, 0], [0, 3]]))
    plugin = TrackingPlugin(Settings(overrides=CART)) if is_tracking else Steady(0.01, 1.0)
    plugin.follow(sideways, None)
    assert not commands_under(limit, plugin, overrides=CART, path=sideways, free_steps=0).any()


def test_the_tracker_alone_stands_still_at_a_limit_of_zero():
    tracker = TrajectoryTracker()
    tracker.follow(LINE)
    for time in np.arange(5) * PERIOD:
        assert tracker.step(time, Pose(), Twist(), empty_obstacle_field(), Tracks(), 0.0) == Twist()


@pytest.mark.parametrize("plugin", [None, Steady(0.65)], ids=["planner", "plugin"])
@pytest.mark.parametrize(("source", "strict"), [(BLIND_SPOTS, True), (FAULTS, False)])
def test_it_brakes_at_once_for_a_strict_limit_or_a_fault(plugin, source, strict):
    speeds = commands_under(0.2, plugin, source=source, overrides={"blind_spots.strict": strict})[:, 0]
    assert speeds[0] > 0.6
    assert (speeds <= np.maximum(speeds[0] - 1.0 * PERIOD * np.arange(len(speeds)), 0.2) + 1e-9).all()
    assert speeds[-1] > 0.15


@pytest.mark.parametrize("plugin", [None, Steady(0.65)], ids=["planner", "plugin"])
def test_it_eases_down_to_the_usual_blind_spot_limit(plugin):
    speeds = commands_under(0.2, plugin, source=BLIND_SPOTS)[:, 0]
    assert speeds[[0, -1]] == pytest.approx([0.65, 0.2], abs=0.02)
    assert np.abs(np.diff([speeds[0], *speeds], 2)).max() / PERIOD**2 < 2.5 * 1.05


@pytest.mark.parametrize("limit", [0.0, STANDSTILL])
def test_a_round_robot_may_turn_on_the_spot_at_a_limit_of_zero(limit):
    assert commands_under(limit, Steady(STANDSTILL, 1.0), free_steps=0)[-1].tolist() == [0.0, 1.0]
