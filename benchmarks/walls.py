"""The figures of docs/wall-following.md and docs/routes.md that need no suite: `python -m benchmarks.walls STUDY`."""

import argparse
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from benchmarks import walls_worlds as worlds
from cornerwise.run import Run
from cornerwise.settings import for_scenario, resolve
from cornerwise.tasks import prepare_task, run_errand, simulate_task
from cornerwise_core.geometry import Pose
from cornerwise_core.params import Settings
from cornerwise_sim.scenario import WallLap
from cornerwise_sim.simulation import Outcome

Study = Callable[[Settings, range], Iterator[tuple[str, str]]]
# Table 4.1: each board's length (m), and the angles between boards (degrees) on both sides of the thesis's limit.
SAWTEETH = {0.45: (150, 130, 120, 90, 60), 0.9: (90, 60, 50, 40, 30), 1.35: (60, 40, 30, 20)}


def tally(runs: Iterable[Run]) -> str:
    outcomes = Counter(run.outcome for run in runs)
    contacts = outcomes[Outcome.HIT_OBSTACLE] + outcomes[Outcome.HIT_PERSON]
    return f"{outcomes[Outcome.ARRIVED]} of {outcomes.total()} arrived, {contacts} in contact"


def straight_error(sensor: str, settings: Settings, seed: int) -> float:
    """The RMS error of the distance along 10 m of wall, after a first 2 m from a start that is 10 cm and 10° off."""
    start, task = Pose(0.0, -0.6, math.radians(-10)), WallLap("left", worlds.DISTANCE, sensor)
    scenario = worlds.scenario([-2, 0, 15, 0], task, start, name=f"straight_{seed}", stops=[(12.3, -0.5)])
    x, y = simulate_task(scenario, settings).trace.points.T
    return float(np.sqrt(np.mean((y[x > 2] + worlds.DISTANCE) ** 2))) if x[-1] > 11.9 else math.inf


def moving_box(sensor: str, settings: Settings, seed: int) -> Run:
    """One lap of a 75 cm box that moves at 5 cm/s, each seed in another direction."""
    scenario = worlds.lap(worlds.regular([0.75 / math.sqrt(2)], 4), "left", sensor, name=f"moving_{seed}")
    settings = for_scenario(settings, scenario)
    simulation = worlds.Drifting(scenario, settings, Pose(yaw=2.4 * seed).compose(Pose(0.05)).xy)
    return run_errand(simulation, prepare_task(scenario, settings), settings)


def straight(settings: Settings, seeds: range) -> Iterator[tuple[str, str]]:
    for sensor in ("laser", "sonar"):
        errors = [100 * straight_error(sensor, settings, seed) for seed in seeds]
        yield sensor, f"{np.mean(errors):.2f} cm RMS, {max(errors):.2f} in the worst run"


def sawtooth(settings: Settings, seeds: range) -> Iterator[tuple[str, str]]:
    for board, angles in SAWTEETH.items():
        for angle in angles:
            corners = worlds.sawtooth(board, math.radians(angle))
            laps = (worlds.lap(corners, "left", "sonar", name=f"sawtooth_{seed}") for seed in seeds)
            label = f"{board} m boards at {angle}°, tips {corners[2, 0]:.2f} m apart"
            yield label, tally(simulate_task(each, settings) for each in laps)


def moving(settings: Settings, seeds: range) -> Iterator[tuple[str, str]]:
    for sensor in ("laser", "sonar"):
        yield sensor, tally(moving_box(sensor, settings, seed) for seed in seeds)


def shapes(settings: Settings, seeds: range) -> Iterator[tuple[str, str]]:
    for sensor in ("laser", "sonar"):
        for shape in worlds.SHAPES:
            laps = (worlds.random_lap(shape, sensor, seed) for seed in seeds)
            yield f"{shape} by {sensor}", tally(simulate_task(each, settings) for each in laps)


def routes(settings: Settings, seeds: range) -> Iterator[tuple[str, str]]:
    yield "routes", tally(simulate_task(worlds.random_route(seed), settings) for seed in seeds)


def speed(settings: Settings, seeds: range) -> Iterator[tuple[str, str]]:
    laps = {f"wall by {sensor}": worlds.random_lap("star", sensor, 0) for sensor in ("laser", "sonar")}
    for label, scenario in {**laps, "route": worlds.random_route(0)}.items():
        simulate_task(scenario, settings)  # warms the kernels
        began = time.process_time()
        steps = sum(len(simulate_task(scenario, settings).trace.rows) for _ in seeds)
        yield label, f"{(time.process_time() - began) / steps * 1e3:.2f} ms a cycle, with the simulator"


STUDIES: dict[str, Study] = {each.__name__: each for each in (straight, sawtooth, moving, shapes, routes, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--runs", type=int, default=5, help="for each row")
    parser.add_argument("--preset")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    options = parser.parse_args()
    for label, result in STUDIES[options.study](resolve(options.preset, None, options.set), range(options.runs)):
        print(f"{label}: {result}", flush=True)


if __name__ == "__main__":
    main()
