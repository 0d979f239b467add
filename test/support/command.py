"""Runs the command line as a user does."""

import subprocess
import sys

from support.paths import ROOT


def start(*arguments, **options):
    command = [sys.executable, "-m", "cornerwise", *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def succeed(*arguments):
    """What it printed."""
    process = start(*arguments)
    out, err = process.communicate(timeout=400)
    assert process.returncode == 0, err
    return out
