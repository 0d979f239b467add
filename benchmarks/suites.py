"""Runs one suite in process with any settings, has the referee judge it, and prints one line of figures.

    .venv/bin/python -m benchmarks.suites buildings [--first N] [--preset NAME] [--set NAME=VALUE ...]

For trying a change. It writes nothing.
"""

import argparse
import json
import math
import statistics

from benchmarks.needs import MissingError
from benchmarks.scores import times_real_time, values
from benchmarks.trials import referee, run_suite
from cornerwise.parameters.command_line import resolve
from cornerwise_core.errors import InputError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite")
    parser.add_argument("--first", type=int)
    parser.add_argument("--preset")
    parser.add_argument("--set", action="append", default=[])
    options = parser.parse_args()
    if options.first is not None and options.first < 1:
        parser.error(f"--first {options.first}: expected 1 or more")
    try:
        verdicts = run_suite(options.suite, resolve(options.preset, None, options.set), options.first)
    except (InputError, MissingError) as error:
        parser.error(str(error))
    for verdict in verdicts:
        if verdict["outcome"] != "success":
            print(f"{verdict['name']}: {verdict['outcome']}")
    summary = {**referee()["summarise"](verdicts), "times_real_time": round(times_real_time(verdicts), 1)}
    if gaps := list(filter(math.isfinite, values(verdicts, "person_gap"))):
        summary["least_person_gap"] = round(min(gaps), 3)
    if speeds := list(filter(math.isfinite, values(verdicts, "at_sight"))):
        summary["speed_at_first_sight"] = round(statistics.median(speeds), 3)
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
