import re
import shutil
import subprocess

import pytest

from cornerwise.in_process import simulate
from cornerwise.report.page import write_report
from cornerwise_core.params import Settings
from cornerwise_sim.scenario_file import load_scenarios
from support.paths import ROOT
from support.worlds import scenario


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    file, (demo,) = tmp_path_factory.mktemp("report") / "report.html", load_scenarios(ROOT / "worlds/demo.yaml")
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
    assert re.search(r'<g class="robot" transform="translate\(\d', page)
    assert '<path class="candidates" d="M' in page
    assert re.search(r'<strong class="why">\w', page)


def test_a_name_stays_text(tmp_path):
    world = scenario(name="<img onerror=x>", time_limit=0.2)
    write_report(tmp_path / "report.html", [(world, simulate(world))], Settings(), ros=False)
    assert "&lt;img onerror=x&gt;" in (tmp_path / "report.html").read_text()
    assert "<img" not in (tmp_path / "report.html").read_text()
