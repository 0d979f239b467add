"""The worlds, the model and our nodes in the real Gazebo."""

import contextlib

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import CameraInfo, Image, Imu, JointState, LaserScan, Range

pytest.importorskip("xacro")
pytest.importorskip("google.protobuf")

from cornerwise import Robot
from cornerwise.cli import main
from cornerwise.graph import STACK
from cornerwise.runner.ros.isolation import private_domain
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages.convert import seconds, to_transform
from cornerwise_sim.contact import gap_to_discs
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.simulation import Simulation
from support.client import Client
from support.gazebo import LocalWorld, gazebo, needs_gazebo
from support.graph import graph
from support.paths import ROOT
from support.turtlebot2 import SWITCHES
from support.worlds import box, document, write_scenario

pytestmark = needs_gazebo

LONGEST = 600  # s of real time; without a GPU, Gazebo may be slow
FOOTPRINT = RobotParams().shape


def shipped(name):
    return load_scenarios(ROOT / f"worlds/{name}.yaml", only=name)[0], ROOT / f"worlds/gazebo/{name}.sdf"


@contextlib.contextmanager
def standing(folder, world, *fitted):
    """A client, and the true poses as they come."""
    with private_domain(), gazebo(folder, world, *fitted), Client() as client:
        yield client, LocalWorld(client, world, *fitted).truth


def run_until(client, truth, time):
    assert client.spin(LONGEST, lambda: truth and truth[-1][0] >= time)


def test_the_sensors_see_what_the_embedded_simulator_s_do(tmp_path):
    lap = 4
    laps = 2
    changes = {
        "name": "a room",
        "goal": [4, 3],
        "start": [1, 1.5, 0.3],
        "walls": box(0, 0, 5, 4),
        "obstacles": [
            {"polygon": [[2, 0.3], [3, 0.3], [2.5, 0.6], [2, 1]]},
            {"center": [1.5, 3], "radius": 0.3, "elevation": 0.6, "height": 0.9},
        ],
        "people": [
            {"radius": 0.2, "path": [[0, 2.5, 1.5], [2, 2.5, 3], [lap, 2.5, 1.5]]},
            {"radius": 0.35, "path": [[1.05, 3.5, 1], [2.95, 3.5, 2.5]]},
        ],
    }
    file = write_scenario(tmp_path, document(**changes))
    assert main(["world", str(file), "--out", str(tmp_path)]) == 0
    kinds = {"scan": LaserScan, "sonar": Range, "imu": Imu, "joint_states": JointState}
    kinds |= {f"camera_{side}/depth/image_raw": Image for side in ("left", "right")}
    kinds |= {"camera_left/depth/camera_info": CameraInfo}
    with standing(tmp_path, tmp_path / "a room.sdf", *SWITCHES) as (client, truth):
        heard = {topic: client.listen(kind, topic) for topic, kind in kinds.items()}
        assert client.spin(LONGEST, lambda: truth and all(heard.values()))
        began = lap * (truth[-1][0] // lap + 1)
        run_until(client, truth, began + laps * lap + 0.5)

    def at(topic, time):
        return min(heard[topic], key=lambda message: abs(seconds(message.header.stamp) - time))

    def share_alike(theirs, ours, tolerance):
        return np.isclose(theirs, ours, atol=tolerance, rtol=0.01).mean()

    ours = Simulation(load_scenarios(file)[0], Settings(overrides={"sim.range_noise": 0.0}), trial=False)
    for time in (0.5, 1.5, 2.5, 3.5):
        while ours.time < time - 1e-6:
            ours.step()
        for moment in began + time + lap * np.arange(laps):
            assert share_alike(at("scan", moment).ranges, ours.scan().ranges, 0.04) > 0.98
            for expected in ours.depth_images():
                image = at(f"{expected.source}/depth/image_raw", moment)
                assert image.header.frame_id == f"{expected.source}_optical"
                depths = np.frombuffer(image.data, np.float32).reshape(expected.depths.shape)
                assert share_alike(depths[30:], expected.depths[30:], 0.1) > 0.98  # above, Gazebo's walls end
    lens = heard["camera_left/depth/camera_info"][-1].k
    assert lens[[0, 4, 2, 5]] == pytest.approx(expected.intrinsics, abs=0.51)
    echoes = {each.header.frame_id: each.range for each in heard["sonar"]}
    assert echoes.keys() == ours.sonar.mounts.keys()
    assert echoes["sonar_back"] == pytest.approx(1 - 0.178 * np.cos(0.3) - 0.01, abs=0.04)
    assert heard["imu"][-1].linear_acceleration.z == pytest.approx(9.8, abs=0.05)
    assert heard["joint_states"][-1].name == ["wheel_left_joint", "wheel_right_joint"]


@pytest.mark.parametrize("fitted", [(), SWITCHES])
def test_it_goes_where_its_odometry_says(tmp_path, fitted):
    with standing(tmp_path, shipped("crowd")[1], *fitted) as (client, truth):
        odometry = client.listen(Odometry, "odom")
        commands = client.publisher(Twist, "cmd_vel")
        assert client.spin(LONGEST, lambda: truth and odometry)
        for speed, turn_rate, duration in ((0.65, 0.0, 4), (0.0, 1.0, 3), (0.4, -0.5, 3)):
            before = Pose(*truth[-1][1:])
            counted = pose_of(odometry[-1])
            for share, wait in ((1, duration), (0, 1)):
                command = Twist()
                command.linear.x, command.angular.z = share * speed, share * turn_rate
                commands.publish(command)
                run_until(client, truth, truth[-1][0] + wait)
            moved = before.inverse().compose(Pose(*truth[-1][1:]))
            assert [*moved] == pytest.approx([*counted.inverse().compose(pose_of(odometry[-1]))], abs=0.02)
            assert np.hypot(moved.x, moved.y) + abs(moved.yaw) > 2


def pose_of(odometry):
    return to_transform(odometry.pose.pose.position, odometry.pose.pose.orientation).pose


def driven(folder, world, fitted, parameters, order):
    """Rows of time, x, y and yaw, from when `order` is given to a Robot until it has been carried out."""
    parameters = {"use_sim_time": True, "autostart": True, **parameters}
    with (
        graph(folder, [node.name for node in STACK], parameters) as (client, _),
        gazebo(folder, world, *fitted),
        Robot(patience=60) as robot,
    ):
        truth = LocalWorld(client, world, *fitted).truth
        run_until(client, truth, 5)
        order(robot)
        truth.clear()
        assert client.spin(LONGEST, lambda: robot.wait(0))
    return np.array(truth)


def touches_anything(scenario, rows):
    world = World(scenario)
    return any(world.touches(FOOTPRINT, Pose(*row[1:])) for row in rows)


@pytest.mark.parametrize(
    ("name", "fitted", "sensors"),
    [("corner", "laser", "laser"), ("crowd", "laser", "laser"), ("corridor", "cameras", "depth")],
)
def test_the_stack_reaches_the_goal_untouched(tmp_path, name, fitted, sensors):
    scenario, world = shipped(name)
    goal = scenario.goal.position
    rows = driven(tmp_path, world, [fitted], {"sensors": sensors}, lambda robot: robot.go_to(*goal, wait=False))
    crowd = Crowd(scenario.people)
    lap = max(person.path[-1, 0] for person in scenario.people)
    gap = min(gap_to_discs(FOOTPRINT, *place, crowd.discs(time % lap)) for time, *place in rows)
    print(f"{name}: set off at {rows[0, 0]:.1f} s, took {rows[-1, 0] - rows[0, 0]:.1f} s, least gap {gap:.2f} m")
    assert np.hypot(*(rows[-1, 1:3] - goal)) < 0.3
    assert gap > 0
    assert not touches_anything(scenario, rows)


@pytest.mark.parametrize("sensor", ["laser", "sonar"])
def test_it_follows_a_wall_round_a_corner(tmp_path, sensor):
    file = write_scenario(tmp_path, document(name="room", start=[1, 0.6, 0], goal=[3, 3], walls=box(0, 0, 4, 5)))
    assert main(["world", str(file), "--out", str(tmp_path)]) == 0
    fitted = {"laser", sensor}
    parameters = {"wall_follow.sensor": sensor}
    rows = driven(
        tmp_path, tmp_path / "room.sdf", fitted, parameters, lambda robot: robot.follow_wall("right", 5, wait=False)
    )
    assert rows[rows[:, 2] > 2, 1] == pytest.approx(3.49, abs=0.05)  # the wall is 2 cm thick
    assert rows[-1, 2] > 2.5
    assert rows[-1, 3] == pytest.approx(np.pi / 2, abs=0.15)
    assert not touches_anything(load_scenarios(file)[0], rows)
