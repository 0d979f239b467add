"""The time of a control cycle and of the tracker in a crowd, on one core, beside pytorch-mppi."""

import gc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import torch
from pytorch_mppi import MPPI

from benchmarks.table import Table
from benchmarks.timing import in_turns, median_and_tail
from cornerwise_core import Path, Pose, Scan, Settings, Twist
from cornerwise_core.tracks import Tracks
from cornerwise_sim.sensors.laser import cast
from dwv_planner import Controller
from people_tracker import Tracker

Moment = tuple[Scan, Tracks]
Steps = list[Callable[[], object]]

AREA_PER_PERSON = 1.5  # m², as in the crowd suites
_MAX_AXIS_SPEED = 0.42  # m/s along each axis, which is 0.6 m/s on the diagonal
_DURATION = 30  # s
_SCAN_PERIOD = 0.1  # s
_PERSON_RADIUS = 0.2  # m
_PERSON_HEIGHT = 1.7  # m
_RANGE_NOISE = 0.01  # m
_CONTACT_DISTANCE = 0.378  # m; the radii of the robot and a person
_MPPI_STEPS = 40


def speed(first: int | None) -> Table:
    rows = []
    note = ""
    for count in (30, 100, 300)[:first]:
        moments = list(_crowd(count, np.random.default_rng(0)))
        tracker = Tracker()
        ours, candidates = _control_cycles(moments, "default")
        published, _ = _control_cycles(moments, "paper")
        updates = [partial(tracker.update, scan) for scan, _ in moments]
        gc.collect()
        default, paper, tracking, peers = in_turns(ours, published, updates, _mppi_cycles(moments, candidates))
        rows.append([count, f"{candidates:,}", *map(median_and_tail, (default, paper, tracking))])
        if not note:
            peer = np.median(peers)
            note = (
                f"In the same run, `pytorch-mppi` with the same samples, steps and {count} people takes {peer:.1f} ms,"
                f" which is {peer / np.median(default):.1f} times as long."
            )
    return Table(["People", "Candidates", "`default`", "Published DWV", "Tracker"], rows, note)


def _crowd(count: int, rng: np.random.Generator) -> Iterator[Moment]:
    """People who walk at up to 0.6 m/s in a square round the robot, and wrap at its sides."""
    half = np.sqrt(count * AREA_PER_PERSON) / 2
    starts = rng.uniform(-half, half, (count, 2))
    velocities = rng.uniform(-_MAX_AXIS_SPEED, _MAX_AXIS_SPEED, (count, 2))
    for time in np.arange(0, _DURATION, _SCAN_PERIOD):
        places = (starts + time * velocities + half) % (2 * half) - half
        discs = np.column_stack([places, np.tile([_PERSON_RADIUS, _PERSON_HEIGHT, 0.0], (count, 1))])
        ranges = cast(0.0, 0.0, -np.pi, np.pi / 360, 720, 12.0, 0.3, np.empty((0, 7)), discs)
        scan = Scan.from_driver(time, Pose(), -np.pi, np.pi / 360, ranges + rng.normal(0, _RANGE_NOISE, 720), (0, 12))
        covariances = np.tile(0.01 * np.eye(4), (count, 1, 1))
        yield (
            scan,
            Tracks(
                time, np.arange(count), np.hstack([places, velocities]), covariances, np.full(count, _PERSON_RADIUS)
            ),
        )


def _control_cycles(moments: list[Moment], preset: str) -> tuple[Steps, int]:
    """Two cycles to a scan, as on a robot. The first includes taking the scan in and building the costmap."""
    controller = Controller(Settings(preset, {"failure_tolerance": -1, "progress_checker.movement_time_allowance": 99}))
    controller.follow(Path(np.array([[0.0, 0], [6, 0]])))

    def cycle(scan: Scan, people: Tracks, is_first: bool) -> None:
        if is_first:
            controller.surroundings.people = people
            controller.surroundings.observe(scan)
        controller.step(scan.time, Pose(), Twist(0.4, 0.0))

    cycle(*moments[0], True)
    steps = [partial(cycle, *moment, is_first) for moment in moments[1:] for is_first in (True, False)]
    return steps, len(controller.choice.candidates)


def _mppi_cycles(moments: list[Moment], samples: int) -> Steps:
    """A unicycle, 40 steps, and a cost for the goal and for each predicted person."""
    torch.set_num_threads(1)
    goal = torch.tensor([6.0, 0.0])
    future = []

    def dynamics(state: torch.Tensor, action: torch.Tensor, step: int) -> torch.Tensor:
        speed = action[:, 0]
        yaw = state[:, 2]
        return state + 0.1 * torch.stack([speed * torch.cos(yaw), speed * torch.sin(yaw), action[:, 1]], dim=1)

    def cost(state: torch.Tensor, action: torch.Tensor, step: int) -> torch.Tensor:
        gaps = torch.cdist(state[:, :2], future[0][step]).amin(dim=1) - _CONTACT_DISTANCE
        return (state[:, :2] - goal).norm(dim=1) + 50 * (1 - gaps / 0.45).clamp(min=0) ** 2

    limits = {"u_min": torch.tensor([-0.3, -2.0]), "u_max": torch.tensor([0.65, 2.0])}
    mppi = MPPI(dynamics, cost, 3, torch.eye(2) / 4, samples, _MPPI_STEPS, step_dependent_dynamics=True, **limits)

    def cycle(people: Tracks) -> None:
        future[:] = [torch.from_numpy(people.predict(np.arange(1, _MPPI_STEPS + 1) / 10)).float()]
        with torch.inference_mode():
            mppi.command(torch.zeros(3))

    return [partial(cycle, people) for _, people in moments]
