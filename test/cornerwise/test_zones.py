"""Keep-out and speed zones on the whole stack. Outlines are checked against the zones' own rectangles."""

import contextlib

import numpy as np
import pytest

from cornerwise_core import InputError, NavigationError, Path, Pose, Settings, Twist
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from cornerwise_core.zones.keepout import KeepoutZones
from dwv_planner import Controller
from support.bench_robot import BenchRobot
from support.worlds import box, scan_of

CART = [[0.65, 0.3], [-0.25, 0.3], [-0.25, -0.3], [0.65, -0.3]]
HALL = box(-3, -4, 12, 4)


def mask(left, bottom, right, top, value=100, resolution=0.05):
    """Just the rectangle, so that the mask's own edge is the zone's."""
    shape = round((top - bottom) / resolution), round((right - left) / resolution)
    return OccupancyMap(Grid(Pose(left, bottom), resolution, shape), np.full(shape, value, np.int8))


def depth_in(zone, pose, corners=CART):
    """How far the outline reaches into the rectangle; negative outside."""
    ring = pose.apply(np.array([*corners, corners[0]], float))
    points = np.linspace(ring[:-1], ring[1:], 40).reshape(-1, 2)
    return np.minimum(points - zone[:2], zone[2:] - points).min(axis=1).max()


def poses_until_done(robot, seconds):
    poses = []
    while robot.stack.has_goal and robot.time < seconds:
        robot.step()
        poses.append(robot.pose)
    return poses


@pytest.mark.parametrize("seed", range(6))
def test_walkers_never_press_a_cart_into_a_zone(seed):
    rng = np.random.default_rng(seed)
    front, back, half_width = rng.uniform([0.3, 0.15, 0.2], [0.7, 0.4, 0.35]).tolist()
    corners = [[front, half_width], [-back, half_width], [-back, -half_width], [front, -half_width]]
    edge = -round(half_width + rng.uniform(0.1, 0.3), 2)
    zone = np.array([-2, edge - 3, 10, edge])
    period = 0.1
    overrides = {"robot.footprint": corners, "robot.command_delay": 0.0, "controller_frequency": 1 / period}
    controller = Controller(Settings(overrides=overrides))
    odom_in_map = controller.surroundings.zones.odom_in_map = Pose(*rng.uniform(-3, 3, 3))
    controller.surroundings.zones.set_keepout(mask(*zone, resolution=rng.choice([0.02, 0.05, 0.25])))
    controller.follow(Path(np.array([[0.0, 0.0], [9.0, 0.0]])))
    # Two abreast, who fill the free side and lean towards the zone.
    walkers = np.array([[4, 0.21, -1.1, -0.04], [4.3, 0.81, -1.1, -0.04]]) + rng.normal(0, 0.02, (2, 4))
    walls = odom_in_map.inverse().apply(np.array([[-2, 1.3], [10, 1.3]])).reshape(1, 4)
    pose = odom_in_map.inverse()
    velocity = Twist()
    depths = []
    with contextlib.suppress(NavigationError):
        for time in np.arange(36) * period:
            states = walkers + time * np.roll(walkers * [0, 0, 1, 1], 2, axis=1)
            tracks = Tracks(time, np.arange(2), states, np.tile(1e-3 * np.eye(4), (2, 1, 1)), np.full(2, 0.25))
            controller.surroundings.people = tracks.moved(odom_in_map.inverse())
            controller.surroundings.observe(scan_of(walls, pose=pose, time=time, beams=180))
            velocity = controller.step(time, pose, velocity, odom_in_map.inverse())
            pose = pose.compose(Pose(velocity.speed * period, 0, velocity.turn_rate * period))
            depths.append(depth_in(zone, odom_in_map.compose(pose), corners))
    assert len(depths) > 24
    assert max(depths) < 0


def test_a_robot_that_is_found_inside_leaves_by_the_nearest_edge():
    zone = np.array([-2, -0.6, 4, 3])
    robot = BenchRobot({"robot.footprint": CART}, walls=HALL)
    robot.stack.set_keepout(mask(*zone))
    robot.stack.navigate([Pose(5.5, 0)])
    poses = poses_until_done(robot, 30)
    inside = [pose for pose in poses if depth_in(zone, pose) > 0]
    assert max(pose.x for pose in inside) < 1.2
    assert inside == poses[: len(inside)]  # once out, it stays out
    assert poses[-1].distance_to(Pose(5.5, 0)) < 0.25


def test_a_robot_whose_nose_is_in_a_zone_goes_no_deeper():
    zone = np.array([0.5, -1, 3, 1])
    robot = BenchRobot({"robot.footprint": CART}, walls=HALL)
    robot.stack.set_keepout(mask(*zone))
    robot.stack.navigate([Pose(0, -2.5, -1.6)])
    poses = poses_until_done(robot, 30)
    assert max(depth_in(zone, pose) for pose in poses) < 0.15 + 0.1
    assert poses[-1].distance_to(Pose(0, -2.5)) < 0.25


@pytest.mark.parametrize("cells", [1, 2, 4])
@pytest.mark.parametrize("x", [0.0, 0.62], ids=["nose", "centre"])
def test_overlapping_a_thin_zone_leaves_its_ridge_and_every_other_zone(cells, x):
    both = mask(0.6, -1, 2.0, 1)
    both.cells[:, cells:-2] = 0
    zones = KeepoutZones(both, RobotParams(footprint=str(CART)))
    far_away = zones.edge_points(Pose(-0.5, 0), 3.0)
    points = zones.edge_points(Pose(x + 0.02, 0), 3.0)
    assert points[points[:, 0] > 1.5] == pytest.approx(far_away[far_away[:, 0] > 1.5])
    ridge = points[points[:, 0] < 1.5, 1]
    assert len(ridge) == 0 if x else np.diff(np.sort([-1, *ridge, 1])).max() < 0.11


@pytest.mark.parametrize("cells", [1, 4])
def test_a_robot_whose_nose_is_on_a_thin_zone_cannot_cross_it_but_can_back_off(cells):
    def x_after(goal):
        controller = Controller(Settings(overrides={"robot.footprint": CART, "robot.command_delay": 0.0}))
        controller.surroundings.zones.set_keepout(mask(0.6, -3, 0.6 + 0.05 * cells, 3))
        controller.follow(Path(np.array([[0.0, 0], [goal, 0]]), 0.0, np.zeros(2)))
        pose = Pose(0.02)
        velocity = Twist()
        with contextlib.suppress(NavigationError):
            for time in np.arange(30) * 0.05:
                controller.surroundings.observe(scan_of(HALL, pose=pose, time=time, beams=360))
                velocity = controller.step(time, pose, velocity)
                pose = pose.compose(Pose(velocity.speed * 0.05, 0, velocity.turn_rate * 0.05))
        return pose.x

    assert x_after(3.0) < 0.1
    assert x_after(-1.0) < -0.02  # at a crawl


@pytest.mark.parametrize(("left", "cause"), [(1.5, "in the way"), (-0.5, "is in a keep-out zone")])
def test_the_wall_follower_stops_for_a_zone(left, cause):
    robot = BenchRobot({"wall_follow.distance": 1.0})
    robot.stack.set_keepout(mask(left, -1, 4, 1))
    robot.stack.follow_wall("left")
    with pytest.raises(NavigationError, match=cause) as caught:
        robot.run(40)
    assert caught.value.code == 723
    assert robot.pose.x <= max(left - 0.178, 0)


@pytest.mark.parametrize(
    ("job", "scale"),
    [("navigate", {"base": 100.0, "multiplier": -1.0}), ("wall", {"multiplier": 0.13 / 80, "percentage": False})],
)
def test_it_has_slowed_down_when_its_front_reaches_a_speed_zone_and_speeds_up_after_it(job, scale):
    robot = BenchRobot({"wall_follow.distance": 1.0, "wall_follow.speed": 0.6})
    robot.stack.set_speed_zones(mask(2.5, -1, 2.8, 1, value=80), **scale)
    robot.stack.navigate([Pose(20, 0)]) if job == "navigate" else robot.stack.follow_wall("left")
    speeds, xs = np.array([(robot.step().speed, robot.pose.x) for _ in range(260)]).T
    assert speeds[(xs > 2.5 - 0.178) & (xs < 2.8)].max() == pytest.approx(0.13, abs=0.005)
    assert min(speeds[xs < 2].max(), speeds[-1]) > 0.5


def test_a_speed_mask_that_gives_no_valid_limit_is_refused():
    with pytest.raises(InputError, match="cell of 80 gives 160; expected a percentage"):
        BenchRobot().stack.set_speed_zones(mask(0, 0, 1, 1, value=80), multiplier=2.0)
