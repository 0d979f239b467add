"""Worlds for wall following and routes: the thesis's shapes, and seeded random draws of them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import contourpy
import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose, lengths, ring_segments
from cornerwise_sim.scenarios.scenario import Goal, Laser, Obstacle, Person, Route, Scenario, WallLap
from cornerwise_sim.simulation import STEP, Simulation

SHAPES = ("box", "pillar", "star", "sawtooth", "room")
DISTANCE = 0.5  # m from the wall
CHECKPOINT_SPACING = 0.7  # m
CONTOUR_MARGIN = 0.7  # m round an outline
CONTOUR_RESOLUTION = 0.04  # m
SAWTOOTH_BACK = 0.6  # m behind the teeth

Rectangle = tuple[float, float, float, float]  # least x and y, greatest x and y


def scenario(
    walls: Floats,
    task: Route | WallLap,
    start: Pose = Pose(),  # noqa: B008 (a tuple)
    *,
    name: str = "trial",
    stops: Sequence[Sequence[float]] = ((1e3, 1e3),),
    tolerance: float = 0.35,
    time_limit: float = 150.0,
    obstacles: Sequence[Obstacle] = (),
    people: Sequence[Person] = (),
) -> Scenario:
    """`stops` are the checkpoints and then the goal."""
    points = np.array(stops, float)
    goal = Goal(points[-1], tolerance, points[:-1])
    walls = np.array(walls, float).reshape(-1, 4)
    return Scenario(
        Path(name), name, time_limit, None, start, {}, Laser(), goal, None, walls, (*obstacles,), (*people,), task
    )


def distances(points: Floats, walls: Floats) -> Floats:
    """From each point to the nearest wall."""
    offsets = points[..., None, :] - walls[:, :2]
    steps = walls[:, 2:] - walls[:, :2]
    along = np.clip((offsets * steps).sum(-1) / (steps**2).sum(-1), 0, 1)
    return lengths(offsets - along[..., None] * steps).min(axis=-1)


def regular(radii: Sequence[float], repeats: int) -> Floats:
    angles = np.linspace(0, math.tau, len(radii) * repeats, endpoint=False)
    return np.tile(radii, repeats)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def sawtooth(board: float, angle: float, teeth: int = 4) -> Floats:
    """Boards that meet at `angle`, on a flat back."""
    half = board * math.sin(angle / 2)
    depth = board * math.cos(angle / 2)
    edge = [(k * half, depth * (k % 2)) for k in range(2 * teeth + 1)]
    return np.array([*edge, (2 * teeth * half, -SAWTOOTH_BACK), (0.0, -SAWTOOTH_BACK)])


def lap(corners: Floats, side: str, sensor: str, *, inside: bool = False, name: str = "lap") -> Scenario:
    """One lap of an outline, through evenly spaced checkpoints, from beside the middle of its longest side."""
    walls = ring_segments(corners)
    axes = [
        np.arange(axis.min() - CONTOUR_MARGIN, axis.max() + CONTOUR_MARGIN, CONTOUR_RESOLUTION) for axis in corners.T
    ]
    x, y = np.meshgrid(*axes)
    contours = contourpy.contour_generator(x, y, distances(np.dstack([x, y]), walls)).lines(DISTANCE)
    path = np.array(sorted(contours, key=lambda contour: abs(_area(contour)))[-2 if inside else -1])[:-1]
    path = path if (_area(path) > 0) == ((side == "left") != inside) else path[::-1]
    longest = walls[lengths(walls[:, 2:] - walls[:, :2]).argmax()]
    path = np.roll(path, -lengths(path - (longest[:2] + longest[2:]) / 2).argmin(), axis=0)
    covered = np.cumsum(lengths(np.diff(path, axis=0)))
    stops = [*path[np.searchsorted(covered, np.arange(CHECKPOINT_SPACING, covered[-1], CHECKPOINT_SPACING))], path[0]]
    start = Pose(*path[0].tolist(), math.atan2(*(path[3] - path[0])[::-1]))
    return scenario(walls, WallLap(side, DISTANCE, sensor), start, name=name, stops=stops)


def random_lap(shape: str, sensor: str, seed: int) -> Scenario:
    rng = np.random.default_rng([seed, SHAPES.index(shape)])
    width, height = rng.uniform(4, 5.5, 2)
    outlines = {
        "box": regular([rng.uniform(0.5, 1.0)], 4),
        "pillar": regular([rng.uniform(0.3, 0.7)], 24),
        "star": regular([rng.uniform(1.1, 1.9), rng.uniform(0.45, 0.75)], rng.integers(4, 7)),
        "sawtooth": sawtooth(rng.uniform(0.45, 1.0), math.radians(rng.uniform(30, 130))),
        "room": np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]) * [width / 2, height / 2]
        + rng.uniform(-0.3, 0.3, (6, 2)),
    }
    corners = Pose(yaw=rng.uniform(0, math.tau)).apply(outlines[shape])
    side = str(rng.choice(["left", "right"]))
    return lap(corners, side, sensor, inside=shape == "room", name=f"{shape}_{seed}")


class Drifting(Simulation):
    """A world whose walls all move at one velocity, as the thesis's box did on top of another robot."""

    def __init__(self, scenario: Scenario, settings: Settings, velocity: Floats) -> None:
        super().__init__(scenario, settings)
        self.velocity = velocity

    def step(self) -> None:
        for segments in (self._world.segments, self._world.solid_segments, self._world._in_the_way[0]):
            segments[:, :4] += np.tile(self.velocity, 2) * STEP
        self.job._checkpoints = [(point + self.velocity * STEP).tolist() for point in self.job._checkpoints]
        self.scenario.goal.position[:] += self.velocity * STEP
        super().step()


def floor_plan(rooms: Sequence[Rectangle]) -> Floats:
    """The walls round the union of some rectangles."""
    boxes = np.round(rooms, 3)
    xs = np.unique(boxes[:, ::2])
    ys = np.unique(boxes[:, 1::2])
    free = np.zeros((len(xs) + 1, len(ys) + 1), bool)
    for x1, y1, x2, y2 in boxes:
        free[1:, 1:] |= ((xs >= x1) & (xs < x2))[:, None] & ((ys >= y1) & (ys < y2))
    upright = [(xs[i], ys[j - 1], xs[i], ys[j]) for i, j in np.argwhere(free[1:] != free[:-1])]
    return np.array(upright + [(xs[i - 1], ys[j], xs[i], ys[j]) for i, j in np.argwhere(free[:, 1:] != free[:, :-1])])


def random_route(seed: int) -> Scenario:
    """Corridors 1.5 to 3 m wide, with door recesses, bins anywhere across them, and passers-by by the walls."""
    rng = np.random.default_rng(seed)
    widths = rng.uniform(1.5, 3, rng.integers(2, 4))
    origin = Pose()
    turn = rng.choice([-1, 1])
    rooms = []
    bins = []
    people = []
    steps = []

    def room(x1: float, y1: float, x2: float, y2: float) -> None:
        ends = origin.apply(np.array([[x1, y1], [x2, y2]]))
        rooms.append((*ends.min(axis=0), *ends.max(axis=0)))

    for width, after in pairwise(widths):
        count = rng.integers(1, 3)
        half = width / 2
        length = rng.uniform(7, 9) + 4.5 * (count - 1)
        side = "left" if turn > 0 else "right"
        room(-half, -half, length + (after / 2 if rng.random() < 0.5 else 4.5), half)
        room(3.0, 0, 3.9, rng.choice([-1, 1]) * (half + rng.uniform(0.1, 0.6)))
        if count == 2:
            room(length - 6.0, 0, length - 6.0 + rng.uniform(1.5, 2.5), turn * (half + rng.uniform(2, 4)))
        if rng.random() < 0.5:
            other = rng.uniform(0.75, 1.5)
            room(length - other, 0, length + other, -turn * (half + 3))
        if rng.random() < 0.7:
            bins.append(
                Obstacle(origin.apply(np.array([[rng.uniform(3, 4.5), rng.uniform(-1, 1) * (half - 0.25)]])), 0.18, 0.7)
            )
        elif width > 1.9:
            aside = rng.choice([-1, 1]) * (half - 0.3)
            ends = origin.apply(np.array([[length, aside], [1.0, aside]]))
            gate = origin.apply(np.array([[1.5, -half], [1.5, half]])).ravel()
            people.append(Person(0.25, np.column_stack([[0.0, length / rng.uniform(0.5, 1.3)], ends]), gate))
        steps.append(f"When no_{side}_wall at {('1st', '2nd')[count - 1]}, Exec turn_{side}.")
        origin = origin.compose(Pose(length, 0, turn * math.pi / 2))
        turn = -turn
    room(0, -widths[-1] / 2, 10, widths[-1] / 2)
    text = " ".join(f"Keep_on going_along_corridor. {step}" for step in [*steps, "When for 6 m, Exec stop."])
    start = Pose(0.3, *rng.uniform(-0.3, 0.3, 2))
    goal = origin.compose(Pose(6.0)).xy
    return scenario(
        floor_plan(rooms),
        Route(text),
        start,
        name=f"route_{seed}",
        stops=[goal],
        tolerance=1.0,
        obstacles=bins,
        people=people,
    )


def _area(ring: Floats) -> float:
    x, y = np.asarray(ring).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
