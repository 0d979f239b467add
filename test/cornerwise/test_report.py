import dataclasses
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from cornerwise.report.page import write_report
from cornerwise.runner.in_process import simulate
from cornerwise.runner.result import RunResult
from cornerwise_core.config.params import Settings
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.people_trace import PeopleTrace
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Outcome
from support.paths import ROOT
from support.worlds import scenario


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "report.html"
    (demo,) = load_scenarios(ROOT / "worlds/demo.yaml")
    write_report(file, [(demo, simulate(demo, record=True))], Settings(), ros=False)
    return file


def test_the_demos_report_says_why_the_robot_slowed_and_needs_no_network(report):
    page = report.read_text()
    assert "1 of 1 arrived" in page
    assert '<li class="blind-spot">' in page
    assert '<li class="people">' in page
    assert not re.search(r"https?:|\bsrc=", page)


def test_a_browser_draws_the_replay(report, tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    offline = ["--disable-background-networking", "--disable-component-update", "--no-first-run", "--disable-sync"]
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}", *offline, "--dump-dom"]
    page = subprocess.run([browser, *options, report.as_uri()], capture_output=True, text=True, timeout=120).stdout
    assert re.search(r'<g class="robot" transform="translate\(-?\d', page)
    assert '<path class="candidates" d="M' in page
    assert re.search(r'<strong class="why">\w', page)


def test_a_name_stays_text(tmp_path):
    world = scenario(name="<img onerror=x>", time_limit=0.2)
    write_report(tmp_path / "report.html", [(world, simulate(world))], Settings(), ros=False)
    assert "&lt;img onerror=x&gt;" in (tmp_path / "report.html").read_text()
    assert "<img" not in (tmp_path / "report.html").read_text()


def test_a_files_name_a_parameter_and_a_note_stay_text(tmp_path):
    markup = "</script><img onerror=x>"
    world = scenario(time_limit=0.2)
    run = dataclasses.replace(simulate(world), note=markup)
    named = dataclasses.replace(world, file=Path("<img \udcff>.yaml"))  # not UTF-8, which a file's name need not be
    write_report(tmp_path / "report.html", [(named, run)], Settings(overrides={"odom_topic": markup}), ros=False)
    page = (tmp_path / "report.html").read_text()
    assert (page.count("&lt;img"), page.count("<img")) == (4, 0)


def test_the_report_of_an_hours_run_stays_small_and_misses_no_close_pass(tmp_path):
    world = scenario(
        people=[{"radius": 0.2, "path": [[0, 5, 2], [100, 5, 2], [100.05, 2, 2], [100.1, 5, 2], [4e3, 5, 2]]}]
    )
    rows = np.column_stack([np.arange(72_000) / 20, np.tile([1, 2, 0, 0, 0], (72_000, 1))])
    people = np.column_stack([rows[:, 0], np.tile([0, 5, 2], (72_000, 1))])
    people[2001, 2] = 2
    run = RunResult(Outcome.OUT_OF_TIME, Trace(rows), people=PeopleTrace(people))
    write_report(file := tmp_path / "report.html", [(world, run)], Settings(), ros=False)
    assert "<td>0.62</td>" in file.read_text()
    assert file.stat().st_size < 400_000
