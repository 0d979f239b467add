import importlib.util
import runpy
import sys

import numpy as np
import pytest

from cornerwise.commands.batch import run_batch
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Twist
from cornerwise_sim.people_trace import PeopleTrace
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Outcome, Simulation
from support.worlds import box, document, scenario

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("navground"), reason="needs navground")

CART = {"footprint": [[0.65, 0.3], [-0.25, 0.3], [-0.25, -0.3], [0.65, -0.3]]}
CORRIDOR = {"walls": box(-1, -1.1, 12, 1.1), "start": (3, 0, 0), "goal": (11, 0), "time_limit": 14}
STILL = Twist()


def person(*path, **keys):
    return {"radius": 0.22, "path": list(path), "reacts": True, **keys}


def run(command=STILL, model="hl", **keys):
    simulation = Simulation(scenario(**CORRIDOR | keys), Settings(overrides={"sim.people_model": model}))
    while not simulation.outcome:
        simulation.base.command(simulation.time, command)
        simulation.step()
    return simulation


def walks(simulation):
    """Rows of t, x, y for each person."""
    rows = simulation.people_trace.rows
    return [rows[rows[:, 1] == index][:, [0, 2, 3]] for index in range(len(simulation.scenario.people))]


@pytest.mark.parametrize("model", ["hl", "hrvo"])
def test_they_walk_round_the_robot_a_bin_and_each_other_within_the_walls(model):
    people = [person([0, 10, 0.05], [9, 0, 0.05]), person([0, 5, 0], [6, 11, 0])]
    simulation = run(model=model, robot=CART, people=people, obstacles=[{"center": [1.2, 0], "radius": 0.2}])
    coming, going = walks(simulation)
    beside_cart = coming[(coming[:, 1] > 2.75) & (coming[:, 1] < 3.65)]
    assert np.abs(beside_cart[:, 2]).min() > 0.3 + 0.22
    assert np.hypot(coming[:, 1] - 1.2, coming[:, 2]).min() > 0.2 + 0.22
    assert np.hypot(*(coming[: len(going)] - going)[:, 1:].T).min() > 2 * 0.22
    assert np.abs(np.r_[coming[:, 2], going[:, 2]]).max() < 1.1 - 0.22
    assert coming[-1, 1] < 0.5
    assert going[-1, 1] > 10.5


def test_they_keep_to_the_paths_speeds_and_pauses_and_then_leave():
    (walk,) = walks(run(people=[person([1, 5, 0.5], [3, 7.4, 0.5], [6, 7.4, 0.5], [10, 9.4, 0.5])]))
    speeds = np.diff(walk[:, 1]) / 0.05
    assert walk[0] == pytest.approx([1, 5, 0.5])
    assert (speeds[20], speeds[-20]) == pytest.approx((1.2, 0.5), abs=0.01)
    assert walk[:-1][speeds == 0, 1] == pytest.approx(7.4, abs=0.1)
    assert 0.05 * (speeds == 0).sum() == pytest.approx(3, abs=0.5)
    assert walk[-1, 0] == pytest.approx(10, abs=0.5)


def test_they_stand_until_the_robot_crosses_their_trigger():
    (walk,) = walks(run(Twist(0.5, 0), people=[person([0, 8, 0.7], [2, 10, 0.7], trigger=[4, -1, 4, 1])], time_limit=4))
    assert walk[0, 0] == 0
    assert walk[walk[:, 1] == 8][-1, 0] == pytest.approx(2.3, abs=0.06)
    assert walk[-1, 1] > 9


def test_they_go_on_from_a_waypoint_that_the_robot_stands_on():
    (walk,) = walks(run(people=[person([0, 6, 0], [3, 3, 0], [6, 6, 0.5])]))
    assert walk[:, 1].min() < 4
    assert walk[-1, 1] > 5.5


@pytest.mark.parametrize(
    ("command", "reacts", "outcome", "verdict"),
    [
        (Twist(0.04, 0), True, Outcome.OUT_OF_TIME, "did not arrive"),
        (Twist(0.3, 0), True, Outcome.HIT_PERSON, "hit a person"),
        (Twist(0.04, 0), False, Outcome.HIT_PERSON, "hit a person"),
    ],
)
def test_only_someone_who_reacts_is_to_blame_for_touching_a_standing_robot(
    request, tmp_path, command, reacts, outcome, verdict
):
    keys = {"people": [person([0, 3.45, 0], [9, 3.45, 0], reacts=reacts)], "time_limit": 3}
    simulation = run(command, **keys)
    assert simulation.outcome is outcome
    assert simulation.base.pose.x > 3.45 - 0.22 - 0.178
    judge = runpy.run_path(str(request.getfixturevalue("shared") / "referee.py"))["judge"]
    limits = {"max_speed": 0.65, "min_speed": -0.3, "max_turn_rate": 2, "max_accel": 1, "max_turn_accel": 3}
    simulation.trace.save(tmp_path / "room.csv")
    simulation.people_trace.save(tmp_path / "room.people.csv")
    written = document(robot={"radius": 0.178, **limits}, **CORRIDOR | keys)
    assert judge(written, tmp_path, tmp_path / "room.csv") == {"outcome": verdict}


def test_sim_writes_everyone_present_at_the_times_of_the_trace(tmp_path):
    people = [{"radius": 0.2, "path": [[0, 4, 3], [0.1, 4.1, 3]]}, person([0.05, 4, 1], [1.05, 5, 1])]
    suite = [scenario(people=people, time_limit=0.15), scenario(name="scripted", people=people[:1], time_limit=0.05)]
    run_batch(suite, Settings(), tmp_path, ros=False, jobs=1)
    assert {file.name for file in tmp_path.glob("*.csv")} == {"room.csv", "room.people.csv", "scripted.csv"}
    assert (tmp_path / "room.people.csv").read_text().startswith("t,id,x,y\n0.00000,0,4.00000,3.00000\n")
    positions = PeopleTrace.load(tmp_path / "room.people.csv").positions(np.array([0, 0.05, 0.1, 0.15]), 2)
    expected = [[4, np.nan], [4.05, 4], [4.1, 4.05], [np.nan, 4.1]]
    assert positions[..., 0] == pytest.approx(np.array(expected), abs=1e-3, nan_ok=True)
    with pytest.raises(InputError, match=r"room\.people\.csv would also be another scenario's trace"):
        run_batch([*suite, scenario(name="Room.people")], Settings(), tmp_path, ros=False, jobs=1)


def test_without_navground_only_people_who_react_are_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "navground", None)
    monkeypatch.delitem(sys.modules, "cornerwise_sim.walker", raising=False)
    Simulation(scenario(people=[person([0, 4, 1], [1, 5, 1], reacts=False)]))
    with pytest.raises(InputError, match=r"^[^\n]*room: people who react need navground[^\n]*pip install navground"):
        Simulation(scenario(people=[person([0, 4, 1], [1, 5, 1])]))


@pytest.mark.parametrize("suite", ["encounters", "traffic"])
def test_the_arenas_suites_can_start(shared, suite):
    for each in load_scenarios(shared / f"suites/arena/{suite}.yaml", first=3):
        simulation = Simulation(each)
        simulation.step()
        assert simulation.outcome is None
