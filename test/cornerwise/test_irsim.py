"""The whole stack in a simulator that we did not write. IRSIM_SEEDS="1 2 3" runs other crowds."""

import os

import numpy as np
import pytest

pytest.importorskip("irsim", reason="needs ir-sim: pip install ir-sim")

from cornerwise import Robot
from cornerwise.graph import STACK
from support.graph import graph
from support.irsim_bridge import GOAL, STEP, TOP_SPEED, Bridge, make_world

SEEDS = [int(seed) for seed in os.environ.get("IRSIM_SEEDS", "0").split()]
TIME_LIMIT = 60  # s, simulated


def crossings(history):
    """How many walkers passed through the two metres between the robot and its goal."""
    places = np.array(history) @ [1, 1j]
    to_goal = complex(*GOAL) - places[:, :1]
    seen = (places[:, 1:] - places[:, :1]) * np.exp(-1j * np.angle(to_goal))
    is_ahead = (seen.real > 0) & (seen.real < 2)
    return int(((seen.imag[:-1] * seen.imag[1:] < 0) & is_ahead[1:]).any(axis=0).sum())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_robot_that_ignores_the_walkers_is_hit(tmp_path, seed):
    world = make_world(tmp_path, seed)
    while not (world.robot.collision or world.robot.arrive):
        world.step([TOP_SPEED, 0])
    assert world.robot.collision


@pytest.mark.parametrize("seed", SEEDS)
def test_the_stack_crosses_the_hall_untouched(tmp_path, seed):
    world = make_world(tmp_path, seed)
    names = [node.name for node in STACK if node.name != "wall_follow_server"]
    with graph(tmp_path, names, {"use_sim_time": True, "autostart": True}) as (client, _), Robot(patience=60) as robot:
        bridge = Bridge(client, world)
        robot.go_to(*GOAL, wait=False)
        while not (robot.wait(0) or world.robot.collision) and len(bridge.history) * STEP < TIME_LIMIT:
            bridge.step()
        has_ended = robot.wait(0)
    history = np.array(bridge.history)
    gap = np.linalg.norm(history[:, 1:] - history[:, :1], axis=2).min() - 0.4
    print(f"seed {seed}: {len(history) * STEP:.1f} s, {crossings(history)} crossings, least gap {gap:.2f} m")
    assert not world.robot.collision
    assert (has_ended, world.robot.arrive) == (True, True)
    assert crossings(history) >= 1
