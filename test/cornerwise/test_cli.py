import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from cornerwise.cli import main
from cornerwise_core.spatial.trace import Trace
from support.command import start, succeed
from support.graph import PATIENT
from support.worlds import document, write_map, write_scenario


@pytest.fixture
def files(tmp_path, monkeypatch):
    pixels = np.full((80, 120), 255)
    pixels[:50, 58:62] = pixels[:, 100:102] = 0
    write_map(tmp_path, pixels)
    write_scenario(tmp_path)
    (tmp_path / "broken.yaml").write_text("robot: [1, 2\n")
    (tmp_path / "params.yaml").write_text("/**:\n  ros__parameters:\n    robot: {max_speed: 0.3}\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sim gone.yaml --out out", "gone.yaml: cannot be read"),
        ("sim broken.yaml --out out", "broken.yaml, line 2: is not valid YAML"),
        ("sim map.yaml --out out", "unknown key"),
        ("sim scenario.yaml --out map.png", "map.png: is not a folder"),
        ("sim scenario.yaml --out out --first 0", "a whole number from 1"),
        ("sim scenario.yaml --out out --preset best", "one of default, paper, plain"),
        ("sim scenario.yaml --out out --set robot.max_sped=1", "did you mean 'robot.max_speed'"),
        ("sim scenario.yaml --out out --set robot.max_speed=fast", "from 0.01 to 5 m/s"),
        ("sim scenario.yaml --out out --set robot.radius=1.5", "overlaps a wall"),
        ("sim scenario.yaml --out out --params scenario.yaml", "ros__parameters"),
        ("plan gone.yaml --start 1 1 0 --goal 2 2 --out out", "gone.yaml: cannot be read"),
        ("plan map.yaml --start -1e1 1 0 --goal 2 2 --out out", "start (-10.00, 1.00) is off the map"),
        ("plan map.yaml --start 1 1 0 --goal 3 3 --out out", "goal (3.00, 3.00) is inside a wall"),
        ("plan map.yaml --start 1 1 0 --goal 5.6 1 --out out", "no way wide enough"),
        ("plan map.yaml --start 1 1 0 --goal nan 1 --out out", "a finite number"),
        ("fly", "invalid choice"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(files, capsys, command, cause):
    assert main(command.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (files / "out").exists()


def test_plan_writes_a_trajectory_and_a_picture(files):
    command = "plan map.yaml --start 1 3 0 --goal 4 3 --out a.csv --plot a.png --params params.yaml"
    assert main(command.split()) == 0
    trace = Trace.load(files / "a.csv")
    assert trace.points[[0, -1]] == pytest.approx(np.array([[1, 3], [4, 3]]))
    assert trace.points[:, 1].min() < 1.3
    assert trace.speeds.max() == pytest.approx(0.3, abs=0.005)
    assert Image.open(files / "a.png").width > 500


def test_sim_exits_0_whatever_the_outcomes(tmp_path):
    suite = write_scenario(tmp_path, document(name="near", goal=(2, 2)), document(name="late", time_limit=1))
    printed = succeed("sim", suite, "--out", tmp_path / "out")
    assert "near: arrived" in printed
    assert "late: ran out of time" in printed
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == ["late.csv", "near.csv", "report.html"]


def test_sim_over_ros_arrives_and_records_a_replay(tmp_path):
    world = write_scenario(tmp_path, document(goal=(1.9, 2), stops=[{"position": [1.4, 2]}]))
    timing = [word for name, value in PATIENT.items() for word in ("--set", f"{name}={value}")]
    assert "room: arrived" in succeed("sim", world, "--out", tmp_path, "--ros", *timing)
    assert '"candidates":"M' in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("suite", ["buildings", "barn"])
def test_the_referee_accepts_our_runs(shared, tmp_path, suite):
    file = shared / f"suites/{suite}.yaml"
    succeed("sim", file, "--out", tmp_path, "--first", 1)
    verdict = subprocess.check_output([sys.executable, shared / "referee.py", file, tmp_path, "--first", "1", "--json"])
    assert json.loads(verdict)["outcomes"] == {"success": 1}


def marked_processes(mark):
    def has_mark(process):
        try:
            return mark.encode() in (process / "environ").read_bytes()
        except OSError:
            return False

    return [process.name for process in Path("/proc").glob("[0-9]*") if has_mark(process)]


def is_under_way(pid):
    """By the processor time that it has used, which a busy machine does not stretch."""
    try:
        user, system = Path("/proc", pid, "stat").read_text().rpartition(")")[2].split()[11:13]
    except OSError:  # it has just ended
        return False
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK") >= 0.05


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.parametrize(
    ("options", "processes", "stop"),
    [(["--jobs", 2], 3, signal.SIGINT), (["--ros"], 8, signal.SIGINT), (["--ros", "--first", 1], 7, signal.SIGKILL)],
)
def test_no_process_outlives_the_command(tmp_path, options, processes, stop):
    suite = write_scenario(
        tmp_path, *(document(name=f"trip{i}", robot={"max_speed": 0.05}, time_limit=90) for i in range(9))
    )
    mark = f"mark-{tmp_path}"
    command = start("sim", suite, "--out", tmp_path, *options, env={**os.environ, "MARK": mark}, start_new_session=True)
    try:
        wait_until(lambda: sum(map(is_under_way, marked_processes(mark))) >= processes)
    finally:
        os.killpg(command.pid, stop)  # as a terminal does
    try:
        _, err = command.communicate(timeout=60)
    finally:
        command.kill()
    if stop == signal.SIGINT:
        assert (command.returncode, marked_processes(mark)) == (130, [])
        assert "Traceback" not in err
    wait_until(lambda: not marked_processes(mark))
