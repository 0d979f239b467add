"""`cornerwise plan`, as a user types it."""

import runpy

import numpy as np
import pytest
from PIL import Image

from cornerwise.cli import main
from cornerwise_core.geometry import lengths
from cornerwise_core.spatial.trace import Trace
from support.worlds import write_map


@pytest.fixture
def trip(tmp_path):
    room = write_map(tmp_path, np.pad(np.full((78, 158), 254), 1))
    return f"plan {room} --start 1 2 0 --goal 7 2 --out {tmp_path}/route.csv"


def test_every_option_together(trip, tmp_path):
    (tmp_path / "mask").mkdir()
    mask = write_map(tmp_path / "mask", np.zeros((55, 10)), origin=[5, 0, 0])
    options = f"--via 3 1.5 --velocity 0.3 0 --arrive-in 25 --keepout {mask} --plot {tmp_path}/route.png"
    assert main(f"{trip} {options}".split()) == 0
    trace = Trace.load(tmp_path / "route.csv")
    assert (trace.speeds[0], trace.duration) == pytest.approx((0.3, 25), abs=1e-3)
    assert lengths(trace.points - [3, 1.5]).min() < 0.02
    assert trace.points[np.abs(trace.points[:, 0] - 5.25) < 0.25, 1].min() > 2.75 + 0.178
    assert Image.open(tmp_path / "route.png").width == 900


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--arrive-in 3", "cannot arrive in 3 s; the trip takes 11."),
        ("--velocity 9 0", "expected a speed from -0.3 to 0.65"),
        ("--via 30 2", "(30.00, 2.00) is off the map"),
        ("--keepout nowhere.yaml", "nowhere.yaml: cannot be read"),
        ("--preset paper --set flow.max_iterations=2", "did not converge"),
    ],
)
def test_what_cannot_be_done_exits_2_and_leaves_the_old_file(trip, tmp_path, capsys, options, cause):
    (tmp_path / "route.csv").write_text("old")
    assert main(f"{trip} {options}".split()) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "route.csv").read_text() == "old"


@pytest.mark.parametrize("option", ["--plot map.png", "--out map.yaml", "--plot route.csv"])
def test_an_output_may_not_replace_an_input_or_the_other_output(trip, tmp_path, capsys, option):
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert main(f"{trip} {option.replace(' ', f' {tmp_path}/')}".split()) == 2
    assert "already reads or writes" in capsys.readouterr().err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_plot_takes_the_format_of_its_name(trip, tmp_path):
    assert main(f"{trip} --plot {tmp_path}/route.SVG".split()) == 0
    assert "<svg" in (tmp_path / "route.SVG").read_text()


def test_the_referee_passes_a_trip_through_each_building(shared, tmp_path):
    referee = runpy.run_path(str(shared / "referee.py"))
    suites = shared / "suites"
    for case in referee["load_suite"](suites / "buildings.yaml")[:8]:
        places = ["--start", *case["robot"]["start"], "--goal", *case["goal"]["position"]]
        assert main(list(map(str, ["plan", suites / case["map"], *places, "--out", tmp_path / "route.csv"]))) == 0
        verdict = referee["judge"]({**case, "obstacles": []}, suites, tmp_path / "route.csv")
        assert verdict["outcome"] == "success"
        assert verdict["length"] < 1.15 * case["reference_time"] * case["robot"]["max_speed"]


def test_a_cart_backs_up_to_a_wall_to_face_the_heading_that_is_asked(trip, tmp_path):
    cart = "robot.footprint=[[0.65,0.3],[-0.25,0.3],[-0.25,-0.3],[0.65,-0.3]]"
    assert main([*trip.split(), "--goal", "7.6", "2", "--heading", "3.14", "--set", cart]) == 0
    trace = Trace.load(tmp_path / "route.csv")
    assert trace.rows[-1, 1:4] == pytest.approx([7.6, 2, 3.14], abs=1e-3)
    assert trace.speeds[-20] < 0
