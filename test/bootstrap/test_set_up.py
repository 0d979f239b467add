import os
import shutil
import subprocess
import sys

import pytest

from bootstrap import host
from bootstrap.steps import Step, run_pending
from support.paths import ROOT


def test_an_interrupted_set_up_resumes_at_the_step_that_was_cut_off(tmp_path):
    ran = []
    interruptions = [KeyboardInterrupt()]

    def second():
        ran.append("second")
        if interruptions:
            raise interruptions.pop()

    steps = [Step("first", "", [], lambda: ran.append("first")), Step("second", "", [], second)]
    with pytest.raises(KeyboardInterrupt):
        run_pending(steps, tmp_path)
    run_pending(steps, tmp_path)
    run_pending(steps, tmp_path)
    assert ran == ["first", "second", "second"]


def test_a_step_runs_again_when_its_input_changes(tmp_path):
    listing = tmp_path / "requirements.txt"
    ran = []
    for text in ("a", "a", "b"):
        listing.write_text(text)
        run_pending([Step("pip", "", [listing], lambda: ran.append(listing.read_text()))], tmp_path / "marks")
    assert ran == ["a", "b"]


@pytest.mark.parametrize(
    ("platform", "advice"),
    [(("Darwin", "arm64", (3, 12)), "Install ROS 2 Jazzy"), (("Linux", "x86_64", (3, 14)), "PYTHON=python3.12")],
)
def test_an_unsupported_platform_is_told_what_to_install(platform, advice):
    with pytest.raises(host.SetupError, match=advice):
        host.require_wheel_platform(*platform)


@pytest.mark.parametrize(
    ("environment", "advice"),
    [
        ({"CXX": "no-such-compiler"}, "sudo apt install g++"),
        ({"ROS_DISTRO": "humble"}, "needs Jazzy"),
        ({"PYTHON": "no-such-python"}, "Install Python"),
    ],
)
def test_run_names_what_is_missing_before_it_downloads_anything(tmp_path, environment, advice):
    for name in ("bootstrap", "interfaces", "requirements"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("run", "setup.py"):
        shutil.copy(ROOT / name, tmp_path)
    env = {"PATH": os.environ["PATH"], "PYTHON": sys.executable, **environment}
    done = subprocess.run([tmp_path / "run", "demo"], env=env, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert advice in done.stderr
    assert not (tmp_path / ".venv").exists()
