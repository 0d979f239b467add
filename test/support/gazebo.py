"""The real Gazebo with our TurtleBot2 in it, and stand-ins for the C++ nodes that go with it."""

import contextlib
import os
import signal
import subprocess
import sys
import uuid
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from nav_msgs.msg import OccupancyGrid, Odometry
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from cornerwise.launching.gazebo import start_in
from cornerwise_core.maps import load_map
from cornerwise_core.ros.messages.convert import grid_message, link_message, seconds, to_transform
from support.driver import LATCHED, header
from support.paths import ROOT
from support.turtlebot2 import urdf

_PREFIX = os.environ.get("GAZEBO_PREFIX")
_MODEL = "turtlebot2"

needs_gazebo = pytest.mark.skipif(not _PREFIX, reason="needs Gazebo Harmonic, with GAZEBO_PREFIX/bin/gz")


@contextlib.contextmanager
def gazebo(folder, world, *fitted):
    """Use within a private DDS domain. The true poses of the models come on the topic `truth`."""
    prefix = Path(_PREFIX)
    name = ElementTree.parse(world).find("world").get("name")
    environment = {**os.environ, "GZ_IP": "127.0.0.1", "GZ_PARTITION": uuid.uuid4().hex, "HOME": str(folder)}
    if (renderer := prefix / "lib/OGRE-Next").exists():  # as activating a conda environment would
        environment |= {"OGRE2_RESOURCE_PATH": str(renderer), "PATH": f"{prefix}/bin:{os.environ['PATH']}"}
    truth = {"ros_topic_name": "truth", "gz_topic_name": f"/world/{name}/dynamic_pose/info", "direction": "GZ_TO_ROS"}
    truth |= {"ros_type_name": "tf2_msgs/msg/TFMessage", "gz_type_name": "gz.msgs.Pose_V"}
    (folder / "truth.yaml").write_text(yaml.safe_dump([truth]))
    files = [folder / "truth.yaml", *(ROOT / f"config/bridge/{part}.yaml" for part in ("base", *fitted))]
    library = next(prefix.glob("lib/**/libgz-transport13.so.13"))
    bridge = [sys.executable, "-m", "support.gazebo_bridge", library, prefix / "share/gz/protos/gz-msgs10.gz_desc"]
    # Loaded first, because it may need a newer C++ library than rclpy would bring in.
    preloaded = {"LD_PRELOAD": str(library), "PYTHONPATH": os.pathsep.join(map(str, [ROOT / "test", *sys.path]))}
    with (
        _running([prefix / "bin/gz", "sim", "-r", "-s", "--headless-rendering", world], environment),
        _running([*bridge, *files], environment | preloaded),
    ):
        (model := folder / "robot.urdf").write_text(urdf(*fitted))
        _spawn(prefix / "bin/gz", name, model, start_in(world), environment)
        yield


@contextlib.contextmanager
def _running(command, environment):
    with subprocess.Popen(command, env=environment, start_new_session=True) as process:
        try:
            yield
        finally:
            os.killpg(process.pid, signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def _spawn(gz, world, model, start, environment):
    _, _, z, w = Rotation.from_euler("z", start.yaw).as_quat()
    place = f"position {{x: {start.x} y: {start.y} z: 0.01}} orientation {{z: {z} w: {w}}}"
    request = f'sdf_filename: "{model}" name: "{_MODEL}" pose {{{place}}}'
    kinds = "--reqtype", "gz.msgs.EntityFactory", "--reptype", "gz.msgs.Boolean"
    command = [gz, "service", "-s", f"/world/{world}/create", *kinds, "--timeout", "60000", "--req", request]
    assert "true" in subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout


class LocalWorld:
    """In place of robot_state_publisher, map_server and AMCL. `truth` has rows of time, x, y and yaw."""

    def __init__(self, client, world, *fitted):
        node = client.node
        self.truth = []
        self._odometry = {}
        node.create_publisher(TFMessage, "tf_static", LATCHED).publish(_fixed_joints(urdf(*fitted)))
        prior = load_map(world.with_suffix(".map.yaml"))
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(
            grid_message(header("map", 0), prior.grid, prior.cells)
        )
        self._tf = node.create_publisher(TFMessage, "tf", 100)
        node.create_subscription(TFMessage, "truth", self._on_truth, 100)
        node.create_subscription(Odometry, "odom", self._on_odometry, 100)

    def _on_odometry(self, message):
        place = message.pose.pose
        self._odometry[seconds(message.header.stamp)] = to_transform(place.position, place.orientation).pose

    def _on_truth(self, message):
        for each in message.transforms:
            if each.child_frame_id == _MODEL:
                time = seconds(each.header.stamp)
                place = each.transform
                self.truth.append((time, *(pose := to_transform(place.translation, place.rotation).pose)))
                if len(self.truth) % 6 == 0 and self._odometry:
                    self._localise(time, pose)

    def _localise(self, time, pose):
        odometry = self._odometry[min(list(self._odometry)[-20:], key=lambda stamp: abs(stamp - time))]
        link = link_message(header("map", time + 1), "odom", pose.compose(odometry.inverse()))  # AMCL dates it ahead
        self._tf.publish(TFMessage(transforms=[link]))


def _fixed_joints(model):
    links = []
    for joint in ElementTree.fromstring(model).findall("joint[@type='fixed']"):
        xyz, rpy = ([*map(float, joint.find("origin").get(name).split())] for name in ("xyz", "rpy"))
        parent, child = (joint.find(end).get("link") for end in ("parent", "child"))
        links.append(link_message(header(parent, 0), child, (xyz, Rotation.from_euler("xyz", rpy).as_quat())))
    return TFMessage(transforms=links)
