"""Paths with headings, the memory of free space, and arrival. The base is perfect, but obeys a cycle late."""

import math

import numpy as np
import pytest

from benchmarks.planning.cart_worlds import CART
from cornerwise_core import NavigationError, Path, Pose, Settings, Twist
from cornerwise_core.geometry import drive, wrap
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.segments import Gear
from cornerwise_core.tracks import Tracks
from dwv_planner import Controller
from dwv_planner.free_space import FreeSpaceMemory
from dwv_planner.manoeuvring.stages import stages_of
from support.worlds import box, scan_of

PERIOD = 0.05
ROOM = box(-3, -3, 3, 3)
FOV = 1.5 * math.pi


def arcs(*moves, start=(0.0, 0.0, 0.0)):
    """Poses as Smac gives them: each move is a length, a turn and a number of steps."""
    poses = [start]
    for length, turn, steps in moves:
        for _ in range(steps):
            poses.append(drive(*poses[-1], float(length), float(turn), 1 / steps))
    return np.array(poses)


def unmarked(poses):
    return Path(poses[:, :2].copy(), poses[-1, 2], poses[:, 2])


def cart(**told):
    return Controller(Settings(overrides={"robot.footprint": str(CART.tolist())} | told))


def follow(controller, path, *, slip=1.0, each_second=lambda pose: None):
    """The true poses and the commands. Odometry turns `slip` times as far as the robot."""
    controller.follow(path)
    pose = odometry = Pose()
    velocity = Twist()
    rows = []
    while controller.is_following:
        time = len(rows) * PERIOD
        assert time < 20
        frame = odometry.compose(pose.inverse())
        if len(rows) % 4 == 0:
            controller.surroundings.observe(scan_of(ROOM, (), pose, time, FOV, 181).moved(frame))
        if len(rows) % 20 == 19:
            each_second(pose)
        command = controller.step(time, odometry, velocity, frame)
        pose = Pose(*drive(*pose, velocity.speed, velocity.turn_rate / slip, PERIOD))
        odometry = Pose(*drive(*odometry, *velocity, PERIOD))
        velocity = command
        rows.append([*pose, *command])
    return np.array(rows)


def gears_of(path):
    return [stage.gear for stage in stages_of(path, can_reverse=True, has_plugin=False)]


def test_a_three_point_turn_from_another_planner_is_driven_with_its_cusps_though_it_is_sent_again():
    poses = arcs((0.6, 0.8, 8), (-0.5, 0.7, 7), (0.3, 0.3, 4))
    controller = cart()
    rows = follow(controller, unmarked(poses), each_second=lambda pose: controller.follow(unmarked(poses)))
    signs = np.sign(rows[np.abs(rows[:, 3]) > 0.02, 3])
    assert signs[np.append(True, np.diff(signs) != 0)].tolist() == [1, -1, 1]
    assert rows[:, 3].min() == pytest.approx(-0.2)
    line = Path(poses[:, :2].copy()).sample(0.005)
    assert max(np.hypot(*(line - row[:2]).T).min() for row in rows) < 0.02
    assert rows[-1, :3] == pytest.approx(poses[-1], abs=0.03)


def test_only_headings_that_a_robot_could_have_make_a_manoeuvre():
    backwards = arcs((-2, 0, 20))
    assert gears_of(unmarked(backwards)) == []  # NavFn leaves every heading at zero
    assert gears_of(Path.manoeuvre(backwards)) == [Gear.REVERSE]
    bent = arcs((3, 2.5, 30))
    assert gears_of(unmarked(bent)) == []
    bent[:, 2] = 0.3  # the goal's heading, copied to every pose
    assert gears_of(unmarked(bent)) == []
    assert gears_of(unmarked(arcs((1, 0.1, 10), (0, 3, 1)))) == []  # the final turn is the controller's own
    assert gears_of(unmarked(arcs((-1, 0.1, 10), (0, 3, 4)))) == [Gear.REVERSE]
    lattice = unmarked(arcs((2, 0.1, 20), (0, 1.5, 4), (2, 0, 20)))
    assert gears_of(lattice) == [None, Gear.FORWARD, Gear.TURN, Gear.FORWARD, None]
    assert stages_of(Path.manoeuvre(backwards), can_reverse=False, has_plugin=False) == []


@pytest.mark.parametrize(
    ("told", "cause"), [({"manoeuvre.crawl_speed": 0}, "crawl_speed is 0"), ({"costmap.use_map": False}, "never seen")]
)
def test_it_says_why_it_will_not_reverse(told, cause):
    with pytest.raises(NavigationError, match=cause):
        follow(cart(failure_tolerance=0, **told), Path.manoeuvre(arcs((-1, 0, 20))))


def test_it_does_not_reverse_into_what_a_cleared_costmap_has_forgotten():
    controller = cart(failure_tolerance=0)
    controller.surroundings.observe(scan_of(ROOM, [(-0.8, 0, 0.1)], Pose(yaw=math.pi), -0.1, FOV))
    controller.surroundings.clear()
    with pytest.raises(NavigationError, match="before the costmap was cleared"):
        follow(controller, Path.manoeuvre(arcs((-1, 0, 20))))


@pytest.mark.parametrize(("walls", "lasts"), [(box(-1.2, -0.55, 2, 0.55), True), (ROOM, False)], ids=["shut", "open"])
def test_free_space_behind_lasts_for_as_long_as_nobody_could_have_entered(walls, lasts):
    memory = FreeSpaceMemory(Footprint.polygon(CART))
    memory.observe(scan_of(walls, pose=Pose(0.01, 0.01)), Tracks())
    distances = []
    for time in np.arange(0.1, 35 if lasts else 3, 0.25):
        memory.observe(scan_of(walls, time=time, fov=FOV, beams=181), Tracks())
        distances.append(memory.distance_behind(Pose()))
    assert distances[0] >= 0.8
    assert distances[-1] == (distances[0] if lasts else 0)


def test_clearing_the_costmap_keeps_the_free_space():
    world = cart().surroundings
    world.observe(scan_of(ROOM))
    world.clear()
    assert world.room_behind(Pose()) == pytest.approx(0.9)


def test_a_turn_with_slipping_wheels_ends_within_the_tolerance_and_at_rest():
    rows = follow(Controller(), Path(np.zeros((1, 2)), 3.0), slip=1.1)
    assert abs(wrap(rows[-1, 2] - 3.0)) <= 0.1
    assert abs(rows[-1, 2] - rows[-2, 2]) <= 0.05 * PERIOD


@pytest.mark.parametrize("goal", [Pose(0.6, 0.1, 1.0), Pose(0.0, 0.04, 0.0)])
def test_it_docks_to_two_centimetres_and_two_degrees(goal):
    told = {"goal_checker.xy_goal_tolerance": 0.02, "goal_checker.yaw_goal_tolerance": math.radians(2)}
    rows = follow(Controller(Settings(overrides=told)), Path(np.array([[0, 0], goal.xy]), goal.yaw), slip=1.02)
    assert math.dist(rows[-1, :2], goal.xy) <= 0.02
    assert abs(wrap(rows[-1, 2] - goal.yaw)) <= math.radians(2)


@pytest.mark.parametrize("extra", [{"yaws": np.zeros(3)}, {"yaws": np.full(2, np.nan)}, {"is_manoeuvre": np.ones(2)}])
def test_headings_that_do_not_match_the_points_are_refused(extra):
    with pytest.raises(NavigationError, match="yaws"):
        Controller().follow(Path(np.eye(2), **extra))
