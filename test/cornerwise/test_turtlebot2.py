"""The URDF, against urdfdom, libsdformat, MuJoCo and the embedded simulator."""

import math
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from blind_spot_costmap.params import DepthParams
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.robot import RobotParams
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Laser
from cornerwise_sim.simulation import Simulation
from support.paths import ROOT
from support.sdformat import needs_sdformat, sdformat
from wall_follow_bt.params import WallFollowParams

pytest.importorskip("xacro")
from support.turtlebot2 import SWITCHES, urdf


@pytest.fixture(scope="module")
def robot():
    return ElementTree.fromstring(urdf(*SWITCHES))


@pytest.fixture(scope="module")
def mujoco():
    return pytest.importorskip("mujoco")


def numbers(text):
    return np.array(text.split(), float)


def place(robot, link):
    """Position and rotation in the root's frame."""
    joint = robot.find(f"joint/child[@link='{link}']/..")
    if joint is None:
        return np.zeros(3), Rotation.identity()
    (position, rotation) = place(robot, joint.find("parent").get("link"))
    origin = joint.find("origin")
    turn = Rotation.from_euler("xyz", numbers(origin.get("rpy")))
    return position + rotation.apply(numbers(origin.get("xyz"))), rotation * turn


@pytest.mark.skipif(not shutil.which("check_urdf"), reason="needs check_urdf (Debian: liburdfdom-tools)")
@pytest.mark.parametrize("fitted", [(), *((switch,) for switch in SWITCHES), SWITCHES])
def test_check_urdf_accepts_it(tmp_path, fitted):
    (file := tmp_path / "robot.urdf").write_text(urdf(*fitted))
    done = subprocess.run(["check_urdf", file], capture_output=True, text=True, check=True)
    assert "root Link: base_footprint" in done.stdout
    assert not done.stderr


@needs_sdformat
def test_sensors_and_slippery_casters_survive_conversion_to_sdf(tmp_path, robot):
    (file := tmp_path / "robot.urdf").write_text(urdf(*SWITCHES))
    assert sdformat("cmdCheck", file).returncode == 0
    model = ElementTree.fromstring(sdformat("cmdPrint", file).stdout).find("model")
    assert {link.get("name") for link in model.iter("link")} == {"base_footprint", "wheel_left", "wheel_right"}
    sensors = model.findall("link[@name='base_footprint']/sensor")
    assert len(sensors) == 16
    for sensor in sensors:
        position, rotation = place(
            robot, robot.find(f"gazebo/sensor[@name='{sensor.get('name')}']/..").get("reference")
        )
        pose = numbers(sensor.findtext("pose"))
        assert pose[:3] == pytest.approx(position, abs=1e-5)
        assert (Rotation.from_euler("xyz", pose[3:]) * rotation.inv()).magnitude() < 1e-4
    casters = [each for each in model.iter("collision") if "caster" in each.get("name")]
    assert [float(each.findtext(".//mu")) for each in casters] == [0, 0]


def test_inertias_equal_a_sum_over_small_cubes(robot):
    cube = np.stack(np.meshgrid(*3 * [(np.arange(60) + 0.5) / 60 - 0.5]), -1).reshape(-1, 3)
    links = robot.findall("link[inertial]")
    assert len(links) == len(robot.findall("link[collision]")) > 5
    for link in links:
        (shape,) = link.find("visual/geometry")
        if shape.tag == "box":
            points = cube * numbers(shape.get("size"))
        else:
            across = 2 * float(shape.get("radius"))
            round_axes = 3 if shape.tag == "sphere" else 2
            points = cube[np.linalg.norm(cube[:, :round_axes], axis=1) < 0.5]
            points = points * [across, across, float(shape.get("length", across))]
        moments = float(link.find("inertial/mass").get("value")) * np.mean(points**2, axis=0)
        given = [float(link.find("inertial/inertia").get(name)) for name in ("ixx", "iyy", "izz")]
        assert given == pytest.approx(moments.sum() - moments, rel=0.01), link.get("name")
        assert link.find("inertial/origin").attrib == link.find("collision/origin").attrib


def test_the_sensors_are_the_embedded_simulator_s(robot):
    simulation = Simulation(load_scenarios(ROOT / "worlds/corner.yaml")[0])
    laser = Laser()
    assert place(robot, FrameAndTopicParams().robot_base_frame)[0] == pytest.approx([0, 0, 0])
    assert place(robot, "laser")[0] == pytest.approx([0, 0, SimParams().laser_height])
    scanner = robot.find(".//sensor[@name='laser']")
    given = [float(scanner.findtext(f".//{tag}")) for tag in ("samples", "max_angle", "max")]
    assert given == pytest.approx([laser.beams, math.radians(laser.fov_deg) / 2, laser.range])
    for frame, mount in simulation.sonar.mounts.items():
        position, rotation = place(robot, frame)
        assert position == pytest.approx([mount.x, mount.y, simulation.sonar.height])
        assert rotation.apply([1, 0, 0]) == pytest.approx([math.cos(mount.yaw), math.sin(mount.yaw), 0])
    for image in simulation.depth_images():
        camera = robot.find(f".//sensor[@name='{image.source}']/camera")
        position, rotation = place(robot, camera.findtext("optical_frame_id"))
        for axis in np.eye(3):
            assert position + rotation.apply(axis) == pytest.approx(image.mount.apply(axis), abs=1e-6)
        rows, columns, fov = (float(camera.findtext(tag)) for tag in ("image/height", "image/width", "horizontal_fov"))
        assert (rows, columns) == image.depths.shape
        assert columns / 2 / math.tan(fov / 2) == pytest.approx(image.intrinsics.fx)


def test_the_drive_has_the_default_robot_s_limits_and_the_model_s_wheels(robot):
    drive = robot.find("gazebo/plugin[wheel_radius]")
    usual = RobotParams()
    expected = {
        "max_linear_velocity": usual.max_speed,
        "max_angular_velocity": usual.max_turn_rate,
        "min_linear_acceleration": -usual.max_accel,
        "min_angular_acceleration": -usual.max_turn_accel,
        "wheel_separation": place(robot, "wheel_left")[0][1] - place(robot, "wheel_right")[0][1],
        "wheel_radius": place(robot, "wheel_left")[0][2],
    }
    assert {name: float(drive.findtext(name)) for name in expected} == pytest.approx(expected)


def test_the_bridges_join_the_model_s_topics_to_the_nodes():
    def topics(*fitted):
        model = ElementTree.fromstring(urdf(*fitted))
        return {each.text[1:] for each in model.iter() if each.tag.endswith("topic")}

    def bridged(part, side):
        entries = yaml.safe_load((ROOT / f"config/bridge/{part}.yaml").read_text())
        return {entry.get("topic_name") or entry[f"{side}_topic_name"] for entry in entries}

    assert bridged("base", "gz") == topics() | {"/clock"}
    for switch in SWITCHES:
        assert {topic.partition("/")[0] for topic in bridged(switch, "gz")} == topics(switch) - topics()
    assert {FrameAndTopicParams().odom_topic, "cmd_vel", "tf"} < bridged("base", "ros")
    assert bridged("laser", "ros") == set(FrameAndTopicParams().scan_topics)
    assert bridged("sonar", "ros") == set(WallFollowParams().sonar_topics)
    for topic in DepthParams().image_topics:
        assert {topic, topic.replace("image_raw", "camera_info")} < bridged("cameras", "ros")


def on_a_floor(mujoco, *fitted):
    """MuJoCo ignores the <gazebo> tags, so their friction is copied over."""
    text = urdf(*fitted)
    spec = mujoco.MjSpec.from_string(text)
    spec.body("base_footprint").add_freejoint()
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    for tag in ElementTree.fromstring(text).findall("gazebo[mu1]"):
        (geom,) = spec.body(tag.get("reference")).geoms
        geom.priority = 1
        geom.friction[0] = float(tag.findtext("mu1"))
        geom.condim = 3 if geom.friction[0] else 1
    for side in ("left", "right"):
        motor = spec.add_actuator(target=f"wheel_{side}_joint", trntype=mujoco.mjtTrn.mjTRN_JOINT)
        motor.set_to_velocity(kv=1.0)
        spec.joint(motor.target).armature = 0.002  # the motor and its gears
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
    model = spec.compile()
    return model, mujoco.MjData(model)


@pytest.mark.parametrize("fitted", [(), SWITCHES])
def test_it_stands_drives_straight_and_turns_left(mujoco, fitted):
    model, data = on_a_floor(mujoco, *fitted)

    def drive(seconds, speed, turn_rate):
        """Up to the speeds and down again, each in 0.65 s. Gives x, y, z, roll, pitch, yaw."""
        for time in np.arange(0, seconds + 0.65, model.opt.timestep):
            share = np.clip(min(time, seconds + 0.65 - time) / 0.65, 0, 1)
            data.ctrl[:] = share * (speed + np.array([-1, 1]) * turn_rate * 0.115) / 0.035
            mujoco.mj_step(model, data)
            angles = Rotation.from_quat(np.roll(data.qpos[3:7], -1)).as_euler("xyz")
            assert np.abs(angles[:2]).max() < math.radians(1)
        return [*data.qpos[:3], *angles]

    assert drive(0.5, 0, 0) == pytest.approx([0] * 6, abs=0.004)
    x, y, *_, yaw = drive(3, 0.65, 0)
    assert x == pytest.approx(1.95, rel=0.03)
    assert (y, yaw) == pytest.approx((0, 0), abs=0.01)
    assert drive(1.5, 0, 1)[5] == pytest.approx(1.5, rel=0.2)  # the wide tyres scrub


def test_no_sensor_sees_the_robot(mujoco, robot):
    model, data = on_a_floor(mujoco, *SWITCHES)
    mujoco.mj_forward(model, data)
    sweep = np.linspace(-1, 1, 41)
    hit = np.zeros(1, np.int32)
    for mount in robot.findall("gazebo/sensor[@type!='imu']/.."):
        position, rotation = place(robot, mount.get("reference"))
        if fov := mount.findtext(".//horizontal_fov"):
            rays = [[1 / math.tan(float(fov) / 2), left, 0.75 * up] for left in sweep for up in sweep]
        else:
            rays = [[math.cos(angle), math.sin(angle), 0] for angle in sweep * float(mount.findtext(".//max_angle"))]
        for ray in rotation.apply(rays):
            mujoco.mj_ray(model, data, position, ray, None, 1, -1, hit)
            assert hit[0] < 0 or model.geom_type[hit[0]] == mujoco.mjtGeom.mjGEOM_PLANE, mount.get("reference")
