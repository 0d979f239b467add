"""Measures the named sections, or all of them, and rewrites each one's table in docs/results.md or docs/papers.md."""

import argparse
import pkgutil
import sys
import time
import traceback
from collections.abc import Sequence
from functools import partial

from benchmarks import page, trials
from benchmarks.needs import ROOT, MissingError
from benchmarks.sections import SECTIONS
from benchmarks.table import Table
from cornerwise.runner.in_process import warm_up
from cornerwise.runner.workers import run_in_parallel
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError, suggest


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("./run benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--list", action="store_true", help="show the sections, and roughly how long each takes")
    parser.add_argument("--first", type=int, metavar="N", help="a trial on N of each sample; it only prints")
    parser.add_argument("--write", action="store_true", help="write the tables of --first too; each says so")
    options = parser.parse_args(arguments)
    writes = options.first is None or options.write
    try:
        names = _chosen(options.sections)
        if options.list:
            _list(names)
            return 0
        if options.first is not None and options.first < 1:
            raise InputError(f"--first {options.first}: expected 1 or more")
        for name in names if writes else ():
            page.check_place(ROOT, name)
        warm_up(Settings())
        left = [name for name in names if not _run(name, options.first, writes=writes)]
    except InputError as error:
        print(f"benchmark: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("benchmark: interrupted; the sections that had ended are kept", file=sys.stderr)
        return 130
    if left:
        print(f"benchmark: not measured: {' '.join(left)}", file=sys.stderr)
    return 1 if left else 0


def _chosen(names: Sequence[str]) -> list[str]:
    for name in names:
        if name not in SECTIONS:
            raise InputError(f"unknown section '{name}'; {suggest(name, SECTIONS)}")
    return list(dict.fromkeys(names or SECTIONS))


def _list(names: Sequence[str]) -> None:
    for name in names:
        print(f"{name:16}{SECTIONS[name].minutes:5.1f} min  {SECTIONS[name].about}")
    print(f"{'':16}{sum(SECTIONS[name].minutes for name in names):5.1f} min  in all, on two cores")


def _run(name: str, first: int | None, *, writes: bool) -> bool:
    """Whether it was measured. A process of its own keeps a section's threads, memory and crashes from the next."""
    print(f"{name}: {SECTIONS[name].about}", flush=True)
    began = time.monotonic()
    try:
        [(_, (table, judged))] = run_in_parallel([partial(_measure, name, first)], 1)
        print(f"\n{table.markdown()}\n\n{name}: took {time.monotonic() - began:.0f} s\n", flush=True)
    except (MissingError, ModuleNotFoundError) as error:
        print(f"{name}: {error}; its table is left as it was\n", file=sys.stderr)
        return False
    except Exception:
        print(f"{traceback.format_exc()}{name}: failed; its table is left as it was\n", file=sys.stderr)
        return False
    trials.JUDGED.update(judged)
    if writes:
        page.publish(ROOT, name, table, first)
    return True


def _measure(name: str, first: int | None) -> tuple[Table, trials.Judged]:
    return pkgutil.resolve_name(f"benchmarks.{SECTIONS[name].function}")(first), trials.JUDGED


if __name__ == "__main__":
    sys.exit(main())
