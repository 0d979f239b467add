"""`cornerwise sim`."""

import os
from argparse import Namespace

from cornerwise.commands.batch import run_batch
from cornerwise.parameters.command_line import resolve
from cornerwise_sim.scenarios.loader import load_scenarios

_CORES_PER_GRAPH = 2  # a graph runs in real time, so it must not be starved


def run(options: Namespace) -> int:
    settings = resolve(options.preset, options.params, options.set)
    scenarios = load_scenarios(options.file, only=options.only, first=options.first)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    jobs = options.jobs or max(cores // (_CORES_PER_GRAPH if options.ros else 1), 1)
    run_batch(scenarios, settings, options.out, ros=options.ros, jobs=jobs)
    return 0
