"""Files that a user stored under db3759d open whole, and a critic written for it still runs."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest

import cornerwise_core
from cornerwise.parameters.command_line import resolve
from cornerwise_core import Pose, Scan, Settings, Twist
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.scenarios.loader import load_scenarios
from dwv_planner import Controller
from wall_follow_bt import Pilot, compile_route

STORED = Path(__file__).parent / "releases/db3759d"
OUTLINE = [[0.3, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.3, -0.2]]


@pytest.fixture(scope="module")
def scenarios():
    return {each.name: each for each in load_scenarios(STORED / "scenarios.yaml")}


def test_a_scenario_keeps_its_robot_and_goal(scenarios):
    assert list(scenarios) == ["store room", "directions", "lap"]
    room = scenarios["store room"]
    assert (room.time_limit, room.reference_time, room.start, room.task) == (45, 12.5, (0.5, 1.5, 0.25), None)
    assert room.robot == {
        "robot.radius": 0.21,
        "robot.max_speed": 0.55,
        "robot.min_speed": -0.15,
        "robot.max_turn_rate": 1.4,
        "robot.max_accel": 0.8,
        "robot.max_turn_accel": 2.6,
    }
    assert (room.laser.fov_deg, room.laser.beams, room.laser.range) == (270, 541, 7.5)
    assert (room.goal.position.tolist(), room.goal.tolerance) == ([3, 2], 0.3)
    assert room.goal.checkpoints.tolist() == [[1, 1.75], [2, 2.25]]
    assert scenarios["directions"].robot == {"robot.footprint": str(OUTLINE)}


def test_a_scenario_keeps_its_world(scenarios):
    room = scenarios["store room"]
    assert (room.map.grid.origin, room.map.grid.resolution) == ((-1, 0, 0), 1)
    assert room.map.cells.tolist() == [[-1, 0, 0, 0, 0], [0, 0, 0, 0, 0], [100, 0, 0, 0, 0]]
    assert room.walls.tolist() == [[0, 0.5, 3.5, 0.75]]
    assert [(each.points.tolist(), each.radius, each.height, each.elevation) for each in room.obstacles] == [
        ([[2, 1]], 0.12, 0.9, 0.6),
        ([[1, 2.5], [1.5, 2.5], [1.25, 2.75]], 0, 0.2, 0),
    ]
    assert [(each.radius, each.trigger.tolist(), each.path.tolist()) for each in room.people] == [
        (0.24, [1, 0, 1, 3], [[0, 2.5, 2.75], [4, 2.5, 1]])
    ]
    assert [(each.start, each.end, each.width, each.height, each.spacing) for each in room.rough] == [
        (1 + 1.5j, 2 + 1.75j, 0.8, 0.015, 0.35)
    ]
    assert [(each.kind, each.pose, each.height, each.fov, each.range) for each in room.fixed_sensors] == [
        ("depth", (3.25, 2.75, -2), 2.1, pytest.approx(math.pi / 3), 5),
        ("detections", (0, 2.75, -1), 1.5, pytest.approx(math.pi), 8),
    ]


def test_a_scenario_keeps_its_task_and_the_defaults_of_format_1(scenarios):
    assert scenarios["directions"].task.text == "Keep_on going_along_corridor. When for 4 m, Exec stop."
    lap = scenarios["lap"]
    assert (lap.task.side, lap.task.distance, lap.task.sensor) == ("right", 0.65, "sonar")
    assert (lap.laser.fov_deg, lap.laser.beams, lap.laser.range, lap.goal.tolerance) == (240, 667, 5.6, 0.25)


def test_a_parameter_file_keeps_its_values():
    settings = resolve(None, STORED / "params.yaml", [])
    assert settings.preset == "paper"
    assert settings.overrides == {
        "robot.max_speed": 0.45,
        "robot.footprint": str(OUTLINE),
        "robot_base_frame": "chassis",
        "safety.patience": 7,
        "local_planner.generators": ("dwa", "manoeuvres"),
        "local_planner.speed_samples": 9,
        "local_planner.expect_turns": True,
        "critics.plugins": (),
        "wall_follow.sensor": "sonar",
        "blind_spots.creep_speed": 0.12,
    }


def test_a_route_keeps_its_steps():
    tree = compile_route(Pilot(), (STORED / "route.txt").read_text())
    assert [step.name for step in tree.children] == [
        "step 1 (Keep_on going_along_corridor. When no_left_wall and right_wall at 2nd, Exec turn_left.)",
        "step 2 (Keep_on following_left_wall. When for 3.5 m, Exec go_straight.)",
        "step 3 (Keep_on following_right_wall. "
        "When left_wall and no_right_wall and no_front_wall and for 12 m at 3rd, Exec turn_right.)",
        "step 4 (Keep_on going_along_corridor. When front_wall, Exec stop.)",
    ]


def test_a_trace_keeps_its_rows_and_is_written_the_same(tmp_path):
    stored = STORED / "trace.csv"  # from `cornerwise plan`
    trace = Trace.load(stored)
    assert trace.times == pytest.approx(np.arange(37) * 0.05)
    assert trace.points[8].tolist() == [0.61588, 1.53993]
    assert (trace.yaws[8], trace.speeds[8], trace.turn_rates[8]) == (0.36319, 0.30663, 0.11404)
    trace.save(tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == stored.read_text()


def first_command(*critics):
    """The robot is at rest 1.5 m from a wall ahead, and its path leads off to the left."""
    one_step_a_cycle = {"controller_frequency": 10.0, "local_planner.time_step": 0.1}
    controller = Controller(Settings(overrides={"critics.plugins": critics, **one_step_a_cycle}))
    pose = Pose(2.0, 1.0, 0.0)
    angles = np.linspace(-1.0, 1.0, 201)
    controller.surroundings.observe(Scan(0.0, pose, -1.0, 0.01, 1.5 / np.cos(angles), 5.6))
    controller.follow(cornerwise_core.Path(np.linspace([2.0, 1.0], [2.8, 3.0], 40)))
    return controller.step(0.0, pose, Twist())


def test_a_critic_in_a_file_decides_the_command():
    assert first_command().turn_rate > 0
    assert first_command(str(STORED / "critic.py")).turn_rate <= 0


def test_a_critic_in_a_module_reads_what_the_manual_promised(monkeypatch):
    monkeypatch.syspath_prepend(STORED)
    command = first_command("critic")
    seen = sys.modules.pop("critic").seen
    assert seen
    for read in seen:
        count, steps = read["speeds"].shape
        assert read["points"].shape == (count, steps, 2)
        assert {values.shape[:2] for values in read.values()} == {(count, steps)}
        # Step 0 is now.
        assert np.allclose(read["points"][:, 0], [2.0, 1.0])
        assert np.allclose([read[name][:, 0] for name in ("yaws", "speeds", "turn_rates")], 0)
        assert (read["people_gaps"] > 0).all()
    # Step 1 is the command.
    offered = np.vstack([np.column_stack([read["speeds"][:, 1], read["turn_rates"][:, 1]]) for read in seen])
    assert np.isclose(offered, command).all(axis=1).any()
    # Gaps are in metres from the outline, and the default robot's radius is 0.178 m.
    points = np.vstack([read["points"].reshape(-1, 2) for read in seen])
    gaps = np.concatenate([read["obstacle_gaps"].ravel() for read in seen])
    is_near_the_wall = (abs(points[:, 0] - 3.1) < 0.1) & (abs(points[:, 1] - 1.0) < 1.5)
    assert is_near_the_wall.any()
    assert gaps[is_near_the_wall] == pytest.approx(3.5 - 0.178 - points[is_near_the_wall, 0], abs=0.08)
