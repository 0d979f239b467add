"""`cornerwise demo`."""

from argparse import Namespace

from cornerwise.commands.batch import run_batch
from cornerwise.parameters.command_line import resolve
from cornerwise.share import shared_file
from cornerwise_sim.scenarios.loader import load_scenarios


def run(options: Namespace) -> int:
    settings = resolve(options.preset, options.params, options.set)
    run_batch(load_scenarios(shared_file("worlds/demo.yaml")), settings, options.out, ros=True, jobs=1)
    return 0
