"""A controller on a perfect base, told where people are. Gaps are worked out afresh, without the planner's code."""

from typing import NamedTuple

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from dwv_planner import Controller
from support.worlds import scan_of

PERIOD = 0.05
RADIUS = 0.25
CART = {
    "robot.footprint": [[0.65, 0.3], [-0.25, 0.3], [-0.25, -0.3], [0.65, -0.3]],
    "robot.max_speed": 1.2,
    "robot.max_turn_rate": 1.2,
    "robot.max_accel": 0.8,
    "robot.max_turn_accel": 2.0,
}


class Run(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    yaw: np.ndarray
    speed: np.ndarray
    gaps: np.ndarray  # to the nearest person
    statuses: list


def corridor(half_width):
    return [[-3, side * half_width, 30, side * half_width] for side in (1, -1)]


def place(walk, time):
    """`walk` is rows of t, x, y."""
    times, xs, ys = np.array(walk, float).T
    return np.array([np.interp(time, times, xs), np.interp(time, times, ys)])


def box_gaps(state, points, front=0.65, rear=0.25, half_width=0.3):
    local = (points @ [1, 1j] - complex(*state[:2])) * np.exp(-1j * state[2])
    along = np.maximum(np.maximum(local.real - front, -rear - local.real), 0)
    return np.hypot(along, np.maximum(np.abs(local.imag) - half_width, 0)) - RADIUS


def tracks_of(walks, time, probability=1.0):
    now, before = (np.reshape([place(walk, when) for walk in walks], (-1, 2)) for when in (time, time - PERIOD))
    count = len(walks)
    states = np.hstack([now, (now - before) / PERIOD])
    return Tracks(
        time, np.arange(count), states, np.zeros((count, 4, 4)), np.full(count, RADIUS), np.full(count, probability)
    )


def advance(state, command):
    """The state x, y, yaw, speed, turn rate after one period, in which the base reaches the command."""
    speed, turn_rate = (state[3:] + command) / 2 * PERIOD
    heading = state[2] + turn_rate / 2
    move = np.array([speed * np.cos(heading), speed * np.sin(heading), turn_rate])
    return np.array([*(state[:3] + move), *command])


def meet(walks, walls=(), seconds=10, goal=20, probability=1.0, hit_radius=0.15, **overrides):
    """The cart drives along the x axis."""
    controller = Controller(Settings(overrides=CART | {"robot.command_delay": 0} | overrides))
    controller.follow(Path(np.array([[0.0, 0], [goal, 0]])))
    state = np.zeros(5)
    rows = []
    statuses = []
    for step in range(round(seconds / PERIOD)):
        time = step * PERIOD
        people = tracks_of(walks, time, probability)
        pose = Pose(*state[:3].tolist())
        if step % 4 == 0:
            controller.surroundings.people = people
            discs = [(x, y, hit_radius) for x, y in people.states[:, :2]]
            controller.surroundings.observe(scan_of(walls, discs, pose, time, beams=360))
        state = advance(state, np.array(controller.step(time, pose, Twist(*state[3:].tolist()))))
        rows.append([*state[:4], box_gaps(state, people.states[:, :2]).min(initial=np.inf)])
        statuses.append(controller.status)
    return Run(*np.array(rows).T, statuses)
