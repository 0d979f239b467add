"""Lapses, passes and contacts, on runs that are drawn by formula, so that the right answer is known."""

import runpy

import numpy as np
import pytest

from cornerwise.report.lapses import fidget
from cornerwise.report.motion import Motion
from cornerwise.report.page import write_report
from cornerwise.report.view import view
from cornerwise.runner.result import RunResult, Snapshot
from cornerwise.settings import for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.people_trace import PeopleTrace
from cornerwise_sim.simulation import Outcome
from support.worlds import box, document, scenario

TIMES = np.arange(161) / 20
CART = {"footprint": [[0.45, 0.3], [-0.45, 0.3], [-0.45, -0.3], [0.45, -0.3]]}
OPEN_FLOOR = {"start": (0, 0, 0), "goal": (8, 0), "walls": box(-20, -20, 20, 20), "robot": CART}


def drive(speed=1.0, yaw=0.0):
    """Each is a number, or a value for each of the TIMES."""
    speeds, yaws, _ = np.broadcast_arrays(speed, yaw, TIMES)
    velocities = speeds * np.exp(1j * yaws)
    places = np.r_[0, np.cumsum(velocities[1:] + velocities[:-1]) / 40]
    wrapped = np.angle(np.exp(1j * yaws))
    return Trace(np.column_stack([TIMES, places.real, places.imag, wrapped, speeds, np.gradient(yaws, TIMES)]))


def walker(start, velocity=(0, 0)):
    return {"radius": 0.2, "path": [[0, *map(float, start)], [9, *np.add(start, np.multiply(9, velocity)).tolist()]]}


def run_of(trace, outcome=Outcome.ARRIVED, result=None, **keys):
    world = scenario(**OPEN_FLOOR | keys)
    crowd = Crowd(world.people)
    people = PeopleTrace(np.vstack([PeopleTrace.at(time, crowd.discs(time)).rows for time in trace.times]))
    return world, RunResult(outcome, trace, people=people, **result or {})


def judged(*arguments, **keys):
    world, run = run_of(*arguments, **keys)
    return view(world, run, for_scenario(Settings(), world)[RobotParams])


def page_of(folder, *arguments, **keys):
    write_report(folder / "report.html", [run_of(*arguments, **keys)], Settings(), ros=False)
    return (folder / "report.html").read_text()


def pause(start, end):
    return np.where((start < TIMES) & (end > TIMES), 0.0, 1.0)


SPIN = np.interp(TIMES, [3, 5], [0, 2 * np.pi])


@pytest.mark.parametrize(
    ("trace", "keys", "expected"),
    [
        (drive(), {}, {}),
        (drive(yaw=TIMES / 4), {}, {}),  # a bend needs its turning
        (drive(1.1 * pause(3, 5) - 0.1), {}, {"reversed": 4}),
        (drive(1.04 * pause(3, 5) - 0.04), {}, {}),
        (drive(pause(2.9, 5.1), SPIN), {}, {"fidgeted": 4}),
        (drive(), {"people": [walker((4, 0.7))]}, {"rushed": 3.7}),
        (drive(), {"people": [walker((4, 0.8))]}, {}),
        (drive(0.3), {"people": [walker((1, 0.7))]}, {}),
        (drive(), {"people": [walker((-2, 0.7), (1.5, 0))]}, {}),  # they overtake
        (drive(yaw=TIMES / 8), {"manners": {"swing": 45}}, {"turned away": 8}),
        (drive(), {"people": [walker((8, -1), (-1, 0))], "manners": {"keep": "right"}}, {"wrong side": 4}),
        (drive(), {"people": [walker((8, -1), (-1, 0))], "manners": {"keep": "left"}}, {}),
        (drive(), {"people": [walker((8, -3), (-1, 0))], "manners": {"keep": "right"}}, {}),
        (drive(), {"manners": {"avoid": {"center": [5, 0.3], "radius": 0.4}}}, {"cut through": 5}),
        (drive(), {"manners": {"avoid": {"center": [5, 0.5], "radius": 0.4}}}, {}),
        (drive(), {"manners": {"within": 7}}, {"slow": 7}),
    ],
)
def test_each_lapse_is_found_near_its_time_and_only_past_its_limit(trace, keys, expected):
    assert {each.name: each.time for each in judged(trace, **keys)["lapses"]} == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(("heading", "expected"), [({}, ["fidgeted"]), ({"heading": 1.5}, [])])
def test_a_turn_to_the_heading_of_a_stop_is_no_fidget(heading, expected):
    trace = drive(pause(2.9, 5.1), np.interp(TIMES, [3, 4, 5], [0, 1.5, 0]))
    stop = {"position": [2.9, 0], "tolerance": 0.2, **heading}
    assert [each.name for each in judged(trace, stops=[stop])["lapses"]] == expected


def test_a_pass_has_its_gap_its_side_and_both_speeds():
    (met,) = judged(drive(), people=[walker((0, 9)), walker((9, -1), (-1.5, 0))])["passes"]
    assert (met.person, met.side, met.contact) == (1, "right", None)
    assert (met.gap, met.robot_speed, met.person_speed) == pytest.approx((1 - 0.3 - 0.2, 1, 1.5))
    assert met.time == pytest.approx(3.6, abs=0.19)  # while they are beside the cart


@pytest.mark.parametrize(
    ("trace", "person", "time", "text"),
    [
        (drive(), walker((4.65, 0)), 4, "The robot drove into person 0, closing at 1.00 m/s"),
        (drive(), walker((2.65, 0), (0.5, 0)), 4, "The robot drove into person 0"),
        (drive(0), walker((0, 2.5), (0, -1)), 2, "Person 0 walked into the robot at 1.00 m/s, while it stood still"),
        (drive(0.5), walker((-2.65, 0), (1.5, 0)), 2, "walked into the robot at 1.50 m/s, while it drove at 0.50"),
        (drive(0.5), walker((3.65, 0), (-1, 0)), 2, "the robot at 0.50 m/s, and the person at 1.00 m/s"),
        (drive(0, TIMES), walker((0, 0.7)), 0.786, "The robot drove into person 0"),  # a corner, 45° into a turn
    ],
)
def test_a_contact_says_who_walked_into_whom(trace, person, time, text):
    happened = judged(trace, Outcome.HIT_PERSON, people=[person])["incidents"]
    (contact,) = (each for each in happened if each.kind == "failure")
    assert text in contact.text
    assert contact.time == pytest.approx(time, abs=0.03)


def test_the_page_says_when_and_why_the_navigator_gave_up_and_what_the_robot_was_doing(tmp_path):
    result = {
        "note": "no way (error 208)",
        "gave_up_at": 3.5,
        "frames": [Snapshot(t, status="waiting_for_person") for t in (3, 4)],
    }
    page = page_of(tmp_path, drive(pause(3, 9)), Outcome.OUT_OF_TIME, result, manners={"within": 7})
    assert "gave up at 3.5 s" in page
    assert 'data-time="3.5">3.5 s</button> The navigator gave up: no way (error 208)' in page
    assert '<td class="lapses">slow</td>' in page
    assert '"start":3.5' in page
    assert '"status":"waiting for person"' in page
    assert "3.0 s</button> Waiting for a person" in page


def test_the_page_draws_glass_zones_and_stops(tmp_path):
    square = [[1, 1], [2, 1], [2, 2], [1, 2]]
    page = page_of(
        tmp_path,
        drive(),
        glass=[[3, 1, 4, 1]],
        keep_out=[{"polygon": square}],
        speed_zones=[{"polygon": square, "max_speed": 0.3}],
        stops=[{"position": [4, 0], "tolerance": 0.2, "heading": 1}],
    )
    assert 'class="glass" points="3.00,1.00 4.00,1.00"' in page
    assert 'class="keep-out" points="1.00,1.00 2.00,1.00' in page
    assert ">0.3 m/s</text>" in page
    assert ">stop 1</text>" in page
    assert (page.count('<circle class="goal"'), page.count('class="goal heading"')) == (2, 1)


def test_the_referee_agrees_on_random_runs(shared, tmp_path):
    judge = runpy.run_path(str(shared / "referee.py"))["judge"]
    limits = {"max_speed": 3, "min_speed": -3, "max_turn_rate": 6, "max_accel": 10, "max_turn_accel": 10}
    seen = []
    for seed in range(16):
        random = np.random.default_rng(seed)
        speeds = 0.7 + random.uniform(0, 1.1) * np.cos(1.6 * TIMES)
        trace = drive(speeds, random.uniform(0, 0.7) * np.sin(2.5 * TIMES) + random.uniform(-0.1, 0.1) * TIMES)
        circle = {"center": (trace.points[80] + random.normal(0, 0.5, 2)).tolist(), "radius": 0.4}
        keys = OPEN_FLOOR | {
            "goal": trace.points[-1].tolist(),
            "robot": limits | (CART if seed % 2 else {"radius": 0.3}),
            "people": [walker((8, random.choice([-1, 1]) * random.uniform(0.5, 1.2)), (-1, 0))],
            "manners": {"within": random.uniform(7, 10), "swing": 40, "keep": "right", "avoid": circle},
            "reference_time": 8,
        }
        case = document(**keys)
        case["goal"]["tolerance"] = 0  # so that it judges the whole trace
        trace.save(tmp_path / "run.csv")
        verdict = judge(case, tmp_path, tmp_path / "run.csv")
        ours = judged(trace, **keys)
        assert verdict["outcome"] == ("hit a person" if ours["closest"].contact else "success")
        if verdict["outcome"] == "success":
            assert {each.name for each in ours["lapses"]} == set(verdict["lapses"])
            assert ours["closest"].gap == pytest.approx(verdict["person_gap"], abs=1e-3)
            assert ours["closest"].close_speed == pytest.approx(verdict["close_speed"], abs=0.01)
            assert fidget(Motion(trace)) == pytest.approx(verdict["fidget"], abs=1)
            seen += verdict["lapses"]
    assert len(set(seen)) == 7
