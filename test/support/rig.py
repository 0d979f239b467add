"""The whole graph, with the simulator's topics passing through switches, and nodes that can be killed."""

import contextlib
import math
import signal
import time

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Twist
from nav2_msgs.action import DriveOnHeading, NavigateToPose
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from cornerwise.graph import SIMULATOR, STACK
from support.client import pose
from support.graph import PATIENT, graph, restart, wait_until_ready
from support.worlds import box, document, write_scenario

NAMES = [node.name for node in (SIMULATOR, *STACK)]
_RELAYED = {"scan": LaserScan, "odom": Odometry, "tf": TFMessage, "/clock": Clock}
_CRITIC = """
import os
import signal
import numpy as np

def cost(candidates):
    if os.path.exists({bug!r}):
        raise ZeroDivisionError("a bug")
    if os.path.exists({frost!r}):
        os.remove({frost!r})
        os.kill(os.getpid(), signal.SIGSTOP)
    return np.zeros(len(candidates))
"""


class Rig:
    """`filters[topic]` turns each message into the list of those to pass on. Sensors go out as best effort."""

    def __init__(self, client, processes, bug, frost):
        self.client = client
        self.processes = processes
        self.bug = bug
        self.frost = frost
        self.filters = {}
        self.passed_at = {}
        self.commands = []
        self.publishers = {}
        self._frozen = set()
        self._truth = client.listen(Odometry, "simulator/truth")
        self._diagnostics = client.listen(DiagnosticArray, "diagnostics")
        client.subscribe(Twist, "cmd_vel", self._on_command)
        for topic, kind in _RELAYED.items():
            publisher = client.node.create_publisher(kind, topic, 100 if topic == "tf" else qos_profile_sensor_data)
            self.publishers[topic] = publisher
            client.subscribe(kind, f"raw/{topic.strip('/')}", self._relay(topic, publisher), 20)

    def _on_command(self, message, about):
        self.commands.append((time.monotonic() - (time.time() - about["source_timestamp"] * 1e-9), message))

    def _relay(self, topic, publisher):
        def relay(message, _):
            for each in self.filters.get(topic, lambda m: [m])(message):
                self.passed_at[topic] = time.monotonic()
                publisher.publish(each)

        return relay

    @property
    def place(self):
        return self._truth[-1].pose.pose.position

    @property
    def speed(self):
        return abs(self._truth[-1].twist.twist.linear.x)

    def cut(self, topic):
        self.filters[topic] = lambda message: []

    def signal(self, name, number):
        self.processes.running[name].send_signal(number)
        if number == signal.SIGSTOP:
            self._frozen.add(name)
        elif number == signal.SIGKILL:
            self.processes.running[name].wait()

    def mend(self):
        """Clear every fault, and check that the very next goal succeeds."""
        self.filters.clear()
        self.bug.unlink(missing_ok=True)
        for name, process in self.processes.running.items():
            process.send_signal(signal.SIGCONT)
            if process.poll() is not None:
                restart(self.processes, name)
                wait_until_ready(self.client, [name])
        self._wait_until_goals_are_taken()
        self.client.wait(lambda: self._truth and self.speed == 0)
        turn = self._truth[-1].pose.pose.orientation
        status, result = self.client.outcome(self.go(self.place.x, self.place.y, 2 * math.atan2(turn.z, turn.w)))
        assert status == GoalStatus.STATUS_SUCCEEDED, result.error_msg

    def _wait_until_goals_are_taken(self):
        """A node's first report after a freeze is written before it notices the freeze, so the second one counts."""
        reports = {name: len(self._reports(name)) for name in self._frozen}
        self.client.wait(lambda: all(len(self._reports(name)) >= count + 2 for name, count in reports.items()))
        self._frozen.clear()
        self.client.wait(
            lambda: not any("refuses goals" in each.message for name in NAMES for each in self._reports(name)[-1:])
        )

    def go(self, x, y, yaw=0.0):
        return self.client.send(NavigateToPose, "navigate_to_pose", pose=pose(x, y, yaw))

    def set_off(self, speed=0.25):
        handle = self.go(78, 1.5)
        self.client.wait(lambda: self.speed > speed)
        return handle

    def first_stop(self):
        """Waits for a zero velocity, and gives when it was sent."""
        since = len(self.commands)
        self.client.wait(lambda: any(command == Twist() for _, command in self.commands[since:]))
        return next(at for at, command in self.commands[since:] if command == Twist())

    def wait_until_stopped(self):
        self.client.wait(lambda: self.speed == 0 and self.commands[-1][1] == Twist())

    def follow_wall(self):
        handle = self.client.send(DriveOnHeading, "follow_left_wall", target=Point(x=50.0), speed=0.3)
        self.client.wait(lambda: self.speed > 0.15)
        return handle

    def aborts(self, handle, code, cause):
        status, result = self.client.outcome(handle)
        assert (status, result.error_code) == (GoalStatus.STATUS_ABORTED, code), result.error_msg
        assert cause in result.error_msg
        self.wait_until_stopped()

    def top_speed_over(self, metres):
        """The fastest command while the robot drives that far."""
        since = len(self.commands)
        start = self.place.x
        self.client.wait(lambda: self.place.x > start + metres)
        return max(command.linear.x for _, command in self.commands[since:])

    def _reports(self, name):
        return [status for array in self._diagnostics for status in array.status if status.name == f"/{name}"]

    def has_said(self, name, words, since=0):
        """On `diagnostics`, leaving out its first `since` reports."""
        return any(words in status.message and status.level != status.OK for status in self._reports(name)[since:])

    def wait_to_hear(self, name, words):
        since = len(self._reports(name))
        self.client.wait(lambda: self.has_said(name, words, since))


@contextlib.contextmanager
def rig(folder, timing=PATIENT, parameters=None, remappings=None):
    """In a corridor 80 m long, so that the robot can always set off again.

    It yields as soon as the nodes are active, when none has had any input. Call `mend` to start from a working graph.
    While the file `bug` exists, a critic raises. Once `frost` does, the controller freezes in mid-cycle.
    """
    world = write_scenario(folder, document(start=(1, 1.5, 0), goal=(78, 1.5), walls=box(0, 0, 80, 3)))
    critic = folder / "critic.py"
    bug = folder / "bug"
    frost = folder / "frost"
    critic.write_text(_CRITIC.format(bug=str(bug), frost=str(frost)))
    told = {"scenario": str(world), "use_sim_time": True, "autostart": True, "navigator.recoveries": 0}
    told |= {"critics.plugins": (str(critic),), "sim.command_timeout": 60.0}  # as in Gazebo, it drives on
    relayed = {"simulator": {topic: f"raw/{topic.strip('/')}" for topic in _RELAYED}}
    with graph(folder, NAMES, told | (parameters or {}), relayed | (remappings or {}), timing) as (client, processes):
        yield Rig(client, processes, bug, frost)
