"""The `cornerwise` command."""

import argparse
import importlib
import logging
import math
import os
import re
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from cornerwise_core.config.experiments import EXPERIMENTS

_SCENARIOS_HELP = "a scenario or a suite (see docs/scenarios.md), or the name of one that ships, such as demo"
_EXIT_FAILURE = 1
_EXIT_BAD_INPUT = 2
_EXIT_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 something broke, 2 bad input, 130 interrupted."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and the cores are for scenarios
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, signal.default_int_handler)
    logging.basicConfig(format="cornerwise: warning: %(message)s", level=logging.WARNING)
    try:
        return _run(_parser().parse_args(arguments))
    except _UsageError as error:
        return _fail(error, _EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", _EXIT_INTERRUPTED)
    except BrokenPipeError:  # the reader has closed the pipe, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE


def _run(options: argparse.Namespace) -> int:
    # Imported late, so that --help and mistakes are answered at once.
    from cornerwise_core.errors import GraphError, InputError

    try:
        return importlib.import_module(f"cornerwise.commands.{options.command}").run(options)
    except (InputError, GraphError) as error:
        return _fail(error, _EXIT_BAD_INPUT if isinstance(error, InputError) else _EXIT_FAILURE)


def _fail(cause: object, exit_code: int) -> int:
    print("cornerwise:", " ".join(str(cause).splitlines()), file=sys.stderr)
    return exit_code


class _UsageError(Exception):
    pass


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"^-\.?\d")  # or -1e-2 would be taken for an option

    def error(self, message: str) -> NoReturn:
        raise _UsageError(f"{message} (see '{self.prog} --help')")


def _parser() -> argparse.ArgumentParser:
    tuning = _Parser(add_help=False)
    group = tuning.add_argument_group("parameters (see docs/parameters.md)")
    presets = f"default, plain (a stock stack), paper (as published), or one experiment: {', '.join(EXPERIMENTS)}"
    group.add_argument("--preset", metavar="NAME", help=presets)
    group.add_argument("--params", type=Path, metavar="FILE", help="a ROS parameter file")
    group.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="one parameter; repeatable")

    parser = _Parser(prog="cornerwise", description="People-aware navigation for ROS 2.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, parents=[tuning], help=summary, description=summary)

    demo = command("demo", "drive a shipped scenario over a real ROS graph and write a report")
    demo.add_argument("--out", type=Path, default=Path("out/demo"), metavar="DIR", help="default: out/demo")

    sim = command("sim", "run each scenario in a file; write a trace for each, and a report")
    sim.add_argument("file", type=_scenarios, metavar="FILE", help=_SCENARIOS_HELP)
    sim.add_argument("--out", type=Path, required=True, metavar="DIR", help="for <name>.csv and report.html")
    sim.add_argument("--first", type=_count, metavar="N", help="only the first N scenarios")
    sim.add_argument("--only", metavar="NAME", help="only this scenario; its report replays what the robot knew")
    sim.add_argument("--jobs", type=_count, metavar="N", help="scenarios at once; default: all cores")
    sim.add_argument("--ros", action="store_true", help="run each node as its own process, in real time")

    plan = command("plan", "plan a timed trajectory on a map")
    plan.add_argument("map", type=Path, metavar="MAP.yaml", help="a map_server map")
    plan.add_argument("--start", type=_number, nargs=3, required=True, metavar=("X", "Y", "YAW"), help="m, m, rad")
    plan.add_argument("--goal", type=_number, nargs=2, required=True, metavar=("X", "Y"), help="m")
    plan.add_argument("--heading", type=_number, metavar="YAW", help="at the goal; rad; default: any")
    plan.add_argument(
        "--via", type=_number, nargs=2, action="append", default=[], metavar=("X", "Y"), help="on the way; repeatable"
    )
    plan.add_argument(
        "--velocity", type=_number, nargs=2, default=(0.0, 0.0), metavar=("V", "W"), help="at the start; m/s, rad/s"
    )
    plan.add_argument("--arrive-in", type=_number, metavar="SECONDS", help="default: as soon as the limits allow")
    plan.add_argument("--keepout", type=Path, metavar="MASK.yaml", help="a map of forbidden and costly ground")
    plan.add_argument("--out", type=Path, required=True, metavar="FILE.csv", help="the trajectory, as a trace")
    plan.add_argument("--plot", type=Path, metavar="FILE.png", help="a picture of the flow and the route")

    replay = command("replay", "find the people, the blind spots and the corridors in a recorded log")
    replay.add_argument("log", type=Path, metavar="LOG", help="a ROS 1 bag, a ROS 2 bag, or a CARMEN log")
    replay.add_argument("--out", type=Path, required=True, metavar="DIR", help="for two tables and report.html")

    summary = "send written directions to a running robot"
    route = commands.add_parser("route", help=summary, description=summary)
    route.add_argument("route", metavar="TEXT-OR-FILE", help="see docs/routes.md")
    route.add_argument("--dry-run", action="store_true", help="check the route and print its tree; needs no robot")
    route.add_argument("--namespace", default="", metavar="NAME", help="the robot's ROS namespace")

    check = command("check", "inspect a running robot's topics, QoS, frames and clocks, and say what to fix")
    check.add_argument("--namespace", default="", metavar="NAME", help="the robot's ROS namespace")
    check.add_argument(
        "--wait", type=_number, default=10.0, metavar="SECONDS", help="for problems to clear; default: 10"
    )

    summary = "print what each node would be launched with, as a ROS parameter file"
    params = commands.add_parser("params", help=summary, description=summary)
    params.add_argument("file", type=Path, metavar="FILE", help="a ROS parameter file: ours, or your Nav2 file")
    params.add_argument("--namespace", default="", metavar="NAME", help="the robot's ROS namespace")
    params.add_argument("--map", default="", metavar="MAP.yaml", help="as for robot.launch.py; without it, SLAM")

    summary = "export each scenario in a file as a Gazebo world, with its map"
    world = commands.add_parser("world", help=summary, description=summary)
    world.add_argument("file", type=_scenarios, metavar="FILE", help=_SCENARIOS_HELP)
    world.add_argument("--out", type=Path, required=True, metavar="DIR", help="for <name>.sdf and the map")
    world.add_argument("--only", metavar="NAME", help="only this scenario")
    return parser


def _scenarios(text: str) -> Path:
    """A user's own file comes before a shipped one of that name."""
    from cornerwise.share import shipped_scenarios
    from cornerwise_core.errors import suggest

    name = text.removeprefix("worlds/").removesuffix(".yaml")
    if os.path.isfile(text) or "/" in name:  # noqa: PTH113 (the name can be too long)
        return Path(text)
    if name in (shipped := shipped_scenarios()):
        return shipped[name]
    if "." in text or os.path.exists(text):  # noqa: PTH110
        return Path(text)  # whose reader says what is wrong with it
    raise argparse.ArgumentTypeError(f"'{text}' is neither a file nor a shipped scenario; {suggest(text, shipped)}")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"is '{text}'; expected a whole number from 1")
    return int(text)


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"has '{text}'; expected a finite number")
