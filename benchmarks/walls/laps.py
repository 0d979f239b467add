"""Wall following and written routes."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product

import numpy as np

from benchmarks.scores import COLUMNS, contacts, scores, successes, values
from benchmarks.table import Table, median, percentiles, rate
from benchmarks.trials import Item, Verdict, on_every_core, run_suite
from benchmarks.walls import worlds
from cornerwise.runner.in_process import drive, simulate, stack_for
from cornerwise.runner.result import RunResult
from cornerwise.settings import for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from cornerwise_sim.scenarios.scenario import WallLap
from cornerwise_sim.simulation import Outcome

SENSORS = ("laser", "sonar")
PRESETS = ("default", "paper")
# Table 4.1: each board's length (m), and the angles between boards (degrees) on both sides of the thesis's limit.
SAWTEETH = {0.45: (150, 130, 120, 90, 60), 0.9: (90, 60, 50, 40, 30), 1.35: (60, 40, 30, 20)}
CLEAR_FROM = 0.8  # m between tips; the thesis's robot touched every finer sawtooth, and no other
BOX_SIDE = 0.75  # m
BOX_SPEED = 0.05  # m/s
BOX_HEADING_STEP = 2.4  # rad from one seed to the next


def laps(first: int | None) -> Table:
    runs = {
        f"{sensor.capitalize()}, `{preset}`": run_suite(f"walls_{sensor}", Settings(preset), first)
        for sensor, preset in product(SENSORS, PRESETS)
    }

    def cell(verdicts: list[Verdict], shape: str) -> str:
        mine = [each for each in verdicts if each["name"].endswith(shape)]
        time = median(values(mine, "time"), "s", 0)
        gap = percentiles(values(mine, "obstacle_gap"), [0], "m")
        return f"{sum(successes(mine))}, {time}, {gap}"

    rows = [[shape.capitalize(), *(cell(each, shape) for each in runs.values())] for shape in worlds.SHAPES]
    rows += [["All", *(rate(successes(each)) for each in runs.values())], ["Contacts", *map(contacts, runs.values())]]
    ours = successes(runs["Laser, `default`"] + runs["Sonar, `default`"])
    return Table(["Shape", *runs], rows, headline=f"{sum(ours)} of {len(ours)} laps")


def studies(first: int | None) -> Table:
    def error(sensor: str, preset: str, overrides: dict[str, bool]) -> str:
        errors = on_every_core(partial(straight_error, sensor, Settings(preset, overrides)), range(first or 10))
        return f"{100 * np.mean(errors):.1f} cm"

    def box(sensor: str, preset: str, overrides: dict[str, float]) -> str:
        return _tally(_outcomes(partial(moving_box, sensor, Settings(preset, overrides)), range(first or 20)))

    boxes = {
        "Laps of a 75 cm box that moves at 5 cm/s, by laser": ("laser", {}),
        "The same by sonar": ("sonar", {}),
        "The same with `sim.sonar.edge_gain=-4`": ("sonar", {"sim.sonar.edge_gain": -4.0}),
    }
    walls = {f"RMS error along a straight wall, by {by}": (by, {}) for by in SENSORS}
    walls["The same with `sim.sonar.scatter=true`"] = ("sonar", {"sim.sonar.scatter": True})
    rows = [[name, *(error(by, each, overrides) for each in PRESETS)] for name, (by, overrides) in walls.items()]
    rows += [[name, *(box(by, each, overrides) for each in PRESETS)] for name, (by, overrides) in boxes.items()]
    draws = product(worlds.SHAPES, SENSORS, range(first or 5))
    fresh = _outcomes(lambda draw: simulate(worlds.random_lap(*draw)), draws)
    rows.append(["Laps of other random shapes, by both sensors", _tally(fresh), ""])
    return Table(["Study", "`default`", "`paper`"], rows)


def sawtooth(first: int | None) -> Table:
    teeth = [(board, angle) for board, angles in SAWTEETH.items() for angle in angles]
    outlines = [worlds.sawtooth(board, math.radians(angle)) for board, angle in teeth]
    tips = np.array([outline[2, 0] for outline in outlines])

    def completed(preset: str, runs: int, overrides: dict[str, float]) -> np.ndarray:
        """By outline and seed."""
        each = [worlds.lap(outline, "left", "sonar", name=f"sawtooth_{n}") for outline in outlines for n in range(runs)]
        outcomes = _outcomes(lambda lap: simulate(lap, Settings(preset, overrides)), each)
        return np.reshape([outcome == Outcome.ARRIVED for outcome in outcomes], (-1, runs))

    heard = [completed(preset, first or 5, {}) for preset in PRESETS]
    silent = [completed(preset, first or 2, {"sim.sonar.edge_gain": -60.0}) for preset in PRESETS]
    rows = [
        [
            f"{100 * board:.0f} cm at {angle}°",
            f"{100 * apart:.0f} cm",
            "Clear" if apart > CLEAR_FROM else "Contact",
            *done,
        ]
        for (board, angle), apart, done in zip(teeth, tips, np.sum(heard, axis=2).T, strict=True)
    ]
    groups = ("over 80 cm", "Clear", tips > CLEAR_FROM), ("under 80 cm", "Contact", tips <= CLEAR_FROM)
    rows += [
        [name, apart, thesis, *(rate(each[among].flat) for each in runs)]
        for name, runs in (("All", heard), ("All, with edges silent", silent))
        for apart, thesis, among in groups
    ]
    return Table(["Boards", "Between tips", "Thesis", "`default`", "`paper`"], rows)


def routes(first: int | None) -> Table:
    runs = {preset: run_suite("routes", Settings(preset), first) for preset in PRESETS}
    fresh = _outcomes(lambda seed: simulate(worlds.random_route(seed)), range(first or 30))
    ours = successes(runs["default"])
    return Table(
        ["The `routes` suite", *COLUMNS],
        [[f"`{preset}`", *scores(verdicts)] for preset, verdicts in runs.items()],
        f"On other random floors, with deep recesses, bins mid-corridor and passers-by: {_tally(fresh)}.",
        f"{sum(ours)} of {len(ours)} routes",
    )


def straight_error(sensor: str, settings: Settings, seed: int) -> float:
    """The RMS error of the distance along 10 m of wall, after a first 2 m from a start that is 10 cm and 10° off."""
    start = Pose(0.0, -0.6, math.radians(-10))
    task = WallLap("left", worlds.DISTANCE, sensor)
    scenario = worlds.scenario([-2, 0, 15, 0], task, start, name=f"straight_{seed}", stops=[(12.3, -0.5)])
    x, y = simulate(scenario, settings).trace.points.T
    return float(np.sqrt(np.mean((y[x > 2] + worlds.DISTANCE) ** 2))) if x[-1] > 11.9 else math.inf


def moving_box(sensor: str, settings: Settings, seed: int) -> RunResult:
    """One lap of a 75 cm box that moves at 5 cm/s, each seed in another direction."""
    scenario = worlds.lap(worlds.regular([BOX_SIDE / math.sqrt(2)], 4), "left", sensor, name=f"moving_{seed}")
    settings = for_scenario(settings, scenario)
    simulation = worlds.Drifting(scenario, settings, Pose(yaw=BOX_HEADING_STEP * seed).compose(Pose(BOX_SPEED)).xy)
    return drive(simulation, stack_for(scenario, settings), settings)


def _outcomes(drive: Callable[[Item], RunResult], items: Iterable[Item]) -> list[Outcome]:
    return on_every_core(lambda item: drive(item).outcome, items)


def _tally(outcomes: list[Outcome]) -> str:
    touched = sum(each in (Outcome.HIT_OBSTACLE, Outcome.HIT_PERSON) for each in outcomes)
    return rate(each == Outcome.ARRIVED for each in outcomes) + (f", {touched} in contact" if touched else "")
