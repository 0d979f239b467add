"""`cornerwise check`."""

from argparse import Namespace
from contextlib import closing

from cornerwise.client.node import ClientNode
from cornerwise.parameters.command_line import resolve
from cornerwise_core.errors import InputError


def run(options: Namespace) -> int:
    settings = resolve(options.preset, options.params, options.set)
    with closing(ClientNode("check", options.namespace)) as client:  # which first makes sure that there is a ROS
        from cornerwise.check.run import SETTLE_TIME, run_checks

        if options.wait < SETTLE_TIME:
            raise InputError(f"--wait is {options.wait:g}; expected at least {SETTLE_TIME:g} s")
        snapshot, findings = run_checks(client, settings, options.wait)
    for finding in findings:
        print(f"Problem: {finding.problem}\n    Fix: {finding.fix}")
    summary = f"{len(findings)} problem{'s' if len(findings) > 1 else ''}" if findings else "Healthy"
    running = ", ".join(node.rpartition("/")[2] for node in sorted(snapshot.our_nodes)) or "none"
    print(f"{summary}. Inputs: {', '.join(each.topic for each in snapshot.inputs)}. Running: {running}.")
    return 1 if findings else 0
