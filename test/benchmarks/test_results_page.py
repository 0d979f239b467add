import math
import os
import re

import pytest

from benchmarks import __main__ as command
from benchmarks import needs, trials
from benchmarks.sections import SECTIONS, Section
from benchmarks.table import Table, percentiles, rate
from cornerwise_core.config.params import Settings
from support.paths import ROOT

PAGE = "# Results\n\n<!-- one -->\nold one\n<!-- end -->\n\nProse.\n\n<!-- two -->\nold two\n<!-- end -->\n"
README = "| Part | <!-- one -->old<!-- end -->, and more |\n"


def sound(first):
    return Table(["Runs", "Path"], [[first or "all", r"a\1"]], "A note.", "new")


def without_data(_):
    needs.shared("no_such_suite.yaml")


def without_peer(_):
    needs.module("no_such_peer")


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A page with two sections. `docs(function)` makes that the first, and returns the page's file."""
    (tmp_path / "docs").mkdir()
    (page := tmp_path / "docs/results.md").write_text(PAGE)
    (tmp_path / "docs/papers.md").write_text("# The papers\n")
    (tmp_path / "README.md").write_text(README)
    monkeypatch.setattr(command, "ROOT", tmp_path)
    monkeypatch.setattr(command, "SECTIONS", {name: Section(f"table:{name}", 1, name) for name in ("one", "two")})
    monkeypatch.setattr("benchmarks.table.two", sound, raising=False)

    def with_first(function):
        monkeypatch.setattr("benchmarks.table.one", function, raising=False)
        return page

    return with_first


def test_a_section_rewrites_its_own_table_and_headline(docs, tmp_path):
    page = docs(sound)
    assert command.main(["one"]) == 0
    text = page.read_text()
    assert text.startswith("# Results\n\n<!-- one -->\n\n| Runs | Path |\n|---|---|\n| all | a\\1 |\n\nA note.\n")
    assert text.endswith(PAGE.partition("old one")[2])
    assert (tmp_path / "README.md").read_text() == README.replace("old", "new")
    assert (command.main(["one"]), page.read_text()) == (0, text)


def test_a_section_is_written_on_the_page_that_has_its_markers(docs, tmp_path):
    page = docs(sound)
    (papers := tmp_path / "docs/papers.md").write_text(PAGE)
    assert command.main(["one"]) == 2  # it is on both
    page.write_text("# Results\n")
    assert command.main(["one"]) == 0
    assert "| all | a" in papers.read_text()


def test_a_trial_that_is_written_says_that_it_was_one(docs):
    page = docs(sound)
    assert command.main(["one", "--first", "2", "--write"]) == 0
    assert "| 2 | a" in page.read_text()
    assert "`./run benchmark one --first 2 --write`" in page.read_text()


def test_a_trial_prints_and_writes_nothing(docs, tmp_path, capsys):
    page = docs(sound)
    assert command.main(["--first", "2"]) == 0
    assert "| 2 | a" in capsys.readouterr().out
    assert (page.read_text(), (tmp_path / "README.md").read_text()) == (PAGE, README)


@pytest.mark.parametrize(
    ("section", "said"),
    [
        (without_data, "needs ../shared/no_such_suite.yaml"),
        (without_peer, "needs no_such_peer"),
        (lambda _: Table(["A"], [[1, 2]]), "does not fit"),
        (lambda _: os._exit(1), "failed"),
    ],
)
def test_a_section_that_cannot_run_keeps_its_table_and_the_next_runs(docs, capsys, section, said):
    page = docs(section)
    assert command.main([]) == 1
    assert said in capsys.readouterr().err
    assert re.findall("old .*", page.read_text()) == ["old one"]


@pytest.mark.parametrize(
    ("arguments", "text", "said"),
    [
        (["tow"], PAGE, "did you mean 'two'"),
        (["--first", "0"], PAGE, "1 or more"),
        ([], PAGE.replace("<!-- end -->", "", 1), "expected one <!-- one -->"),
    ],
)
def test_bad_input_is_refused_before_any_work(docs, capsys, arguments, text, said):
    (page := docs(sound)).write_text(text)
    assert command.main(arguments) == 2
    assert said in capsys.readouterr().err
    assert page.read_text() == text


def test_a_run_that_two_sections_need_is_run_once(docs, shared, monkeypatch):
    def cpu_time(_):
        return Table(["CPU"], [[trials.run_suite("walls_laser", Settings(), 1)[0]["spent"]]])

    page = docs(cpu_time)
    monkeypatch.setattr("benchmarks.table.two", cpu_time)
    monkeypatch.setattr(trials, "JUDGED", {})
    assert command.main([]) == 0
    one, two = re.findall(r"\| ([\d.]+) \|", page.read_text())
    assert one == two


def test_every_table_on_the_page_belongs_to_a_section():
    page, papers = ((ROOT / "docs" / name).read_text() for name in ("results.md", "papers.md"))
    assert re.findall(r"<!-- (\w+) -->", page + papers) == [marker for name in SECTIONS for marker in (name, "end")]
    assert "|" not in re.sub(r"<!-- \w+ -->.*?<!-- end -->", "", page, flags=re.DOTALL)
    assert set(re.findall(r"<!-- (\w+) -->", (ROOT / "README.md").read_text())) <= {*SECTIONS, "end"}


@pytest.mark.parametrize(("won", "runs"), [(0, 10), (3, 100), (57, 60), (100, 100)])
def test_a_rate_has_wilsons_interval(won, runs):
    z = 1.959964
    middle = won + z**2 / 2
    half = z * math.sqrt(won * (runs - won) / runs + z**2 / 4)
    low, high = (round(100 * (middle + sign * half) / (runs + z**2)) for sign in (-1, 1))
    assert rate(run < won for run in range(runs)) == f"{won} of {runs} ({low} to {high} %)"


def test_percentiles_leave_out_what_was_not_measured():
    assert percentiles([3, math.nan, 1, math.inf, 2], [50, 0], "m", 1) == "2.0, 1.0 m"
    assert percentiles([], [50], "m") == "-"
