"""Ruff and mypy run as tests, so that `colcon test` fails when they do."""

import subprocess
import sys

import pytest

from support.paths import ROOT


@pytest.mark.parametrize("command", ["ruff check", "ruff format --diff", "mypy"])
def test_checker_finds_nothing(command):
    done = subprocess.run([sys.executable, "-m", *command.split()], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
