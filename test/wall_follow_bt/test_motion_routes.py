"""The motion commands as route steps: what the robot does, and in which frame."""

import math

import numpy as np
import pytest

from cornerwise import Stack
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Laser
from cornerwise_sim.simulation import Outcome
from support.paths import ROOT
from support.trees import bin_at, perform
from support.worlds import box, document, scan_of, write_scenario
from wall_follow_bt import BackUp, Pilot, SpinBy, TreeRunner, compile_route

EXACT = {"sim.odometry_drift": 0}
CART = {"robot.footprint": "[[0.4, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.4, -0.2]]"}
ALL_ROUND = Laser(fov_deg=360.0)


def assert_near(pose, expected, tolerance=0.04):
    assert expected.inverse().compose(pose) == pytest.approx((0, 0, 0), abs=tolerance)


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("Exec stop_at (1, -0.5, 90 deg).", Pose(1, -0.5, math.pi / 2)),
        ("Exec stop_at (0, 1, 90 deg). Exec stop_at (0.5, 0, 0 deg) relative. Exec spin_to 0 deg.", Pose(0, 1.5, 0)),
        (
            "Keep_on following_line through (0, 0.3, 0 deg). When past (2, 0, 0 deg), Exec turn_right.",
            Pose(2, 0.3, -1.57),
        ),
        ("Keep_on following_right_arc radius 0.5 m. When turned 270 deg, Exec stop.", Pose(-0.5, -0.5, math.pi / 2)),
        ("Keep_on following_line. When for 1 m, Exec back_up 0.4 m. Exec turn_left.", Pose(0.6, 0, math.pi / 2)),
    ],
)
def test_coordinates_are_in_the_frame_of_the_start(text, end):
    start = Pose(3, -2, 2)
    result = perform(text, start=start, told=EXACT)
    assert result.runner.is_done
    assert_near(result.end, start.compose(end))


def test_a_line_and_an_arc_join_without_slowing():
    text = "Keep_on following_line. When for 1 m, Exec go_straight."
    text += "Keep_on following_left_arc radius 1 m. When turned 90 deg, Exec stop."
    result = perform(text, told=EXACT)
    assert_near(result.end, Pose(2, 1, math.pi / 2), 0.05)
    x = result.trace.points[:, 0]
    assert result.trace.speeds[(x > 0.3) & (x < 1.8)].min() > 0.35


def test_the_detour_takes_the_side_that_the_route_names():
    result = perform("Exec drive_to (3, 0) following_left_wall.", obstacles=[bin_at(1.3, 0)], told=EXACT)
    assert result.end[:2] == pytest.approx((3, 0), abs=0.03)
    assert result.trace.points[:, 1].min() == pytest.approx(-0.7, abs=0.1)


@pytest.mark.parametrize("angle", [0.0, 0.3, math.pi, -4.5, 7.0])
def test_a_spin_turns_through_the_whole_angle_the_way_that_it_is_told(angle):
    trace = perform(f"Exec spin {angle} rad.", start=(0, 0, 2), told=EXACT).trace
    turned = np.unwrap(trace.yaws) - 2
    assert turned[-1] == pytest.approx(angle, abs=0.03)
    assert np.abs(turned).max() < abs(angle) + 0.03
    assert trace.length == 0


@pytest.mark.parametrize(
    ("laser", "told", "top_speed"),
    [
        (ALL_ROUND, {}, 0.25),
        (ALL_ROUND, {"robot.min_speed": -0.2}, 0.2),
        (Laser(), {"manoeuvre.crawl_speed": 0.12}, 0.12),
        (ALL_ROUND, {"wall_follow.sensor": "sonar", "manoeuvre.crawl_speed": 0.1}, 0.1),
    ],
)
def test_backing_is_straight_and_only_as_fast_as_the_robot_and_its_view_allow(laser, told, top_speed):
    result = perform("Exec back_up 0.6 m at 0.25 m/s.", start=(1, 1, 1), laser=laser, told=EXACT | told)
    assert_near(result.end, Pose(1, 1, 1).compose(Pose(-0.6)), 0.015)
    assert -result.trace.speeds.min() == pytest.approx(top_speed)


def test_backing_stops_for_a_wall_that_it_sees_and_for_one_that_it_remembers():
    wall = [(-0.7, -1, -0.7, 1)]
    seen = perform("Exec back_up 1 m.", wall, laser=ALL_ROUND, told={"wall_follow.patience": 1})
    # It waits for longer than the memory would last by itself.
    remembered = perform(
        "Exec spin 180 deg. Exec back_up 1 m.", wall, (0, 0, math.pi), told={"wall_follow.patience": 11}
    )
    for result in (seen, remembered):
        assert "in the way" in result.note
        assert -0.5 < result.end.x < -0.35


def test_blind_backing_says_so_and_can_be_forbidden():
    stack = Stack()
    stack.run_route("Exec back_up 1 m.")
    stack.sense(scan_of(box(-3, -3, 3, 3), fov=4.0), Pose(), Pose())
    assert stack.step(0.0, Pose(), Twist(), Pose()).speed < 0
    assert stack.warning == "the robot cannot see all of the way behind it by laser; speed is held to 0.15 m/s"
    forbidden = perform("Exec back_up 1 m.", told={"manoeuvre.crawl_speed": 0})
    assert ("manoeuvre.crawl_speed is 0" in forbidden.note, forbidden.trace.length) == (True, 0)
    with pytest.raises(InputError, match=r"step 1: cannot back up, because robot\.min_speed is 0"):
        compile_route(Pilot(Settings(overrides={"robot.min_speed": 0})), "Exec back_up 1 m.")


def commands_under(limit, behaviour, told=None):
    pilot = Pilot(Settings(overrides=told or {}))
    pilot.speed_limit = limit
    runner = TreeRunner(pilot, behaviour(pilot))
    pilot.observe(scan_of(time=0.0))
    return [runner.step(0.05 * tick, Pose(), Twist()) for tick in range(4)]


def test_backing_is_ramped_and_obeys_the_speed_limit():
    speeds = [command.speed for command in commands_under(0.12, lambda pilot: BackUp(pilot, 1))]
    assert speeds == pytest.approx([-0.05, -0.1, -0.12, -0.12])


@pytest.mark.parametrize(
    ("limit", "told", "turns"), [(0.0, {}, True), (0.0, CART, False), (0.001, CART, False), (0.05, CART, True)]
)
def test_a_limit_of_zero_lets_only_a_round_robot_turn(limit, told, turns):
    assert (commands_under(limit, lambda pilot: SpinBy(pilot, 1), told)[-1] != Twist()) == turns


def fixes_of(text, walls, start, **options):
    fixes = []
    return fixes, perform(lambda pilot: compile_route(pilot, text, fixes.append), walls, start, **options)


@pytest.mark.parametrize("turn", [0.0, 0.6, -2.0])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_wall_fixes_the_distance_across_it_and_the_heading_but_not_the_place_along_it(turn, side):
    wall = Pose(4, 1, turn)
    ends = [wall.compose(Pose(x))[:2] for x in (-1, 2)]
    truth = wall.compose(Pose(0, side, 0.3))
    x, y, yaw = wall.compose(Pose(0.2, side + 0.15, 0.38))
    text = f"Use_map from ({x}, {y}, {yaw} rad). Exec fix_pose by wall {ends[0]} to {ends[1]}."
    (fix,), _ = fixes_of(text, [(*ends[0], *ends[1])], truth)
    assert wall.inverse().compose(fix.pose) == pytest.approx((0.2, side, 0.3), abs=0.015)
    along, across = wall.rotate(np.eye(2))
    spread = fix.covariance[:2, :2]
    assert math.sqrt(across @ spread @ across) < 0.02
    assert math.sqrt(along @ spread @ along) > 0.5
    assert math.sqrt(fix.covariance[2, 2]) < 0.02


@pytest.mark.parametrize("ends", ["(0.5, 0.7) to (2, 0.7)", "(2, 0.7) to (0.5, 0.7)"])
def test_sonar_fixes_the_distance_in_passing_and_claims_no_heading(ends):
    text = f"Use_map from (0, 0.15, 0 deg). Keep_on following_line. When pose_fixed by wall {ends}, Exec stop."
    (fix,), _ = fixes_of(text, [(-1, 0.7, 4, 0.7)], (0, 0, 0), told={"wall_follow.sensor": "sonar"})
    assert fix.pose.y == pytest.approx(0, abs=0.03)
    assert np.sqrt(np.diag(fix.covariance)) == pytest.approx((0.51, 0.02, 0.27), abs=0.01)


@pytest.mark.parametrize(("y", "message"), [(1.6, "0.60 m from where it should be"), (-1.0, "no laser sees 0.7 m")])
def test_another_wall_fixes_nothing(y, message):
    fixes, result = fixes_of(
        "Use_map from (0, 0, 0 deg). Exec fix_pose by wall (0, 1) to (2, 1).", [(0, y, 2, y)], Pose()
    )
    assert (fixes, message in result.note) == ([], True)


def test_a_fix_that_is_not_in_the_map_frame_steers_the_route_but_is_kept_from_the_localiser():
    text = "Exec fix_pose by wall (0, 1) to (2, 1). Exec stop_at (1, 0)."
    fixes, result = fixes_of(text, [(0, 1, 2, 1)], (0, 0.2, 0))
    assert fixes == []
    assert result.end[:2] == pytest.approx((1, 0), abs=0.04)


def test_a_map_route_follows_the_localiser_except_while_that_has_not_taken_a_fix():
    pilot = Pilot()
    text = "Use_map. Exec fix_pose by wall (5, 1) to (7, 1). Exec stop_at (9, 0)."
    runner = TreeRunner(pilot, compile_route(pilot, text))
    pilot.observe(scan_of([(0, 1, 2, 1)], time=0.0))
    believed = []
    for tick, localised_y in enumerate([0.2, 0.2, 0.15, 0.01, 0.3]):
        runner.step(0.05 * tick, Pose(), Twist(), Pose(5, localised_y))
        believed.append(pilot.estimate.pose.y)
    assert believed == pytest.approx([0, 0, 0, 0.01, 0.3], abs=0.009)
    with pytest.raises(NavigationError, match="Use_map needs a localiser") as caught:
        TreeRunner(pilot, compile_route(pilot, text)).step(0.3, Pose(), Twist())
    assert caught.value.code == Code.BEHAVIOUR_TF_ERROR


def test_the_simulator_localises_a_route_that_asks_for_it(tmp_path):
    task = {"route": "# to the window\nuse map .\nExec stop_at (2, 3)."}
    scenario = load_scenarios(write_scenario(tmp_path, document(start=(1, 2, 1), goal=(2, 3), task=task)))[0]
    run = simulate(scenario)
    assert (run.outcome, run.note) == (Outcome.ARRIVED, "")


def test_the_shipped_route_of_motions_arrives_and_is_the_one_in_the_manual():
    scenario = load_scenarios(ROOT / "worlds/motions.yaml")[0]
    run = simulate(scenario)
    assert (run.outcome, run.note) == (Outcome.ARRIVED, "")
    x, y = run.trace.points.T
    assert np.abs(y[(x > 6) & (x < 6.5) & (y < 1)]).max() < 0.03  # with no fix, the crooked start leaves it 0.3 m off
    assert f"```text\n{scenario.task.text}\n```" in (ROOT / "docs/motions.md").read_text()
