"""Runs a launch file under the real `launch` and `launch_ros`, with stand-ins for the programs that it starts."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys
import time

from cornerwise.graph import NODES
from cornerwise.runner.parent_death import end_with_parent
from support.client import PATIENCE
from support.paths import ROOT

_STOCK = {
    "nav2_amcl": "amcl",
    "nav2_behaviors": "behavior_server",
    "nav2_bt_navigator": "bt_navigator",
    "nav2_collision_monitor": "collision_monitor",
    "nav2_lifecycle_manager": "lifecycle_manager",
    "nav2_map_server": "map_server",
    "nav2_smoother": "smoother_server",
    "nav2_velocity_smoother": "velocity_smoother",
    "nav2_waypoint_follower": "waypoint_follower",
    "robot_state_publisher": "robot_state_publisher",
    "ros_gz_bridge": "parameter_bridge",
    "ros_gz_sim": "create",
    "rviz2": "rviz2",
    "slam_toolbox": "async_slam_toolbox_node",
}
# What `ros2 launch` does.
_ROS2_LAUNCH = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
arguments = [word.split(":=", 1) for word in sys.argv[2:]]
include = IncludeLaunchDescription(PythonLaunchDescriptionSource(sys.argv[1]), launch_arguments=arguments)
service = LaunchService(noninteractive=True)
service.include_launch_description(LaunchDescription([include]))
sys.exit(service.run())
"""
_RECORDER = """#!/bin/sh
printf '%s\\n' "$ROS_AUTOMATIC_DISCOVERY_RANGE" "$0" "$@" > "$TMPDIR/$$.part"
mv "$TMPDIR/$$.part" "$TMPDIR/$$.started"
exec sleep 600
"""


class Launch:
    def __init__(self, folder, process):
        self._folder = folder
        self.process = process

    @property
    def output(self):
        return (self._folder / "output").read_text()

    def started(self, count):
        """For each stand-in, its discovery range and its command line."""
        deadline = time.monotonic() + PATIENCE
        # An interrupt that comes while launch is still starting processes can hang it.
        while min(len(records := list(self._folder.glob("*.started"))), self.output.count("process started")) < count:
            assert self.process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return [record.read_text().splitlines() for record in records]


@contextlib.contextmanager
def launched(folder, file, *, real=False, environment=None, **arguments):
    """With `real`, our own nodes run. Everything else only records how it was started."""
    prefix = folder / "prefix"
    for package, executable in _STOCK.items():
        _install(prefix, package, executable, _RECORDER)
    for node in NODES:
        script = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m {node.module} "$@"\n'
        _install(prefix, "cornerwise", node.name, script if real else _RECORDER)
    _install(prefix, "gz_tools", "gz", _RECORDER)
    env = {**os.environ, "TMPDIR": str(folder), "ROS_LOG_DIR": str(folder / "log"), **(environment or {})}
    for name, first in (("AMENT_PREFIX_PATH", prefix), ("PATH", prefix / "lib/gz_tools"), ("PYTHONPATH", ROOT)):
        env[name] = os.pathsep.join(filter(None, [str(first), env.get(name)]))
    command = [sys.executable, "-c", _ROS2_LAUNCH, file, *(f"{name}:={value}" for name, value in arguments.items())]
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=env, stdout=output, stderr=output, start_new_session=True, preexec_fn=_as_a_command
        )
    launch = Launch(folder, process)
    try:
        yield launch
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(PATIENCE)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            print(launch.output)


def _as_a_command():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it ignored
    end_with_parent()


def _install(prefix, package, executable, script):
    index = prefix / "share/ament_index/resource_index/packages" / package
    program = prefix / "lib" / package / executable
    for path, text in ((index, ""), (program, script)):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    program.chmod(0o755)
