"""Runs the command line as a user does."""

import signal
import subprocess
import sys

from support.paths import ROOT


def start(*arguments, **options):
    command = [sys.executable, "-m", "cornerwise", *map(str, arguments)]
    # A background job inherits an ignored SIGINT, which a terminal's command does not.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def succeed(*arguments):
    """What it printed."""
    process = start(*arguments)
    out, err = process.communicate(timeout=400)
    assert process.returncode == 0, err
    return out
