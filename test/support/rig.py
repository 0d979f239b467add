"""The whole graph, with the simulator's topics passing through switches, and nodes that can be killed."""

import contextlib
import math
import signal
import time

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from cornerwise.graph import SIMULATOR, STACK
from support.client import pose
from support.graph import graph, restart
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
        self._truth = client.listen(Odometry, "simulator/truth")
        self._diagnostics = client.listen(DiagnosticArray, "diagnostics")
        client.subscribe(Twist, "cmd_vel", self._on_command)
        for topic, kind in _RELAYED.items():
            publisher = client.node.create_publisher(kind, topic, 100 if topic == "tf" else qos_profile_sensor_data)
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

    def mend(self):
        """Clear every fault, and wait until the graph works again."""
        self.filters.clear()
        self.bug.unlink(missing_ok=True)
        for name, process in self.processes.running.items():
            process.send_signal(signal.SIGCONT)
            if process.poll() is not None:
                restart(self.processes, name)
                self.client.wait_for_state(name, "active")
        self.client.wait(lambda: self._truth and self.speed == 0)
        self.client.spin(0.3)
        for _ in range(30):  # a goal where it stands succeeds once the nodes have found each other
            turn = self._truth[-1].pose.pose.orientation
            handle = self.go(self.place.x, self.place.y, 2 * math.atan2(turn.z, turn.w))
            if self.client.outcome(handle)[0] == GoalStatus.STATUS_SUCCEEDED:
                return
            self.client.spin(0.5)
        raise AssertionError("the graph did not recover")

    def go(self, x, y, yaw=0.0):
        return self.client.send(NavigateToPose, "navigate_to_pose", pose=pose(x, y, yaw))

    def set_off(self, speed=0.25):
        handle = self.go(78, 1.5)
        self.client.wait(lambda: self.speed > speed)
        return handle

    def first_stop(self):
        """Waits for a zero velocity. Gives when it was sent, and how many other commands came first."""
        since = len(self.commands)
        self.client.wait(lambda: any(command == Twist() for _, command in self.commands[since:]))
        return next((at, n) for n, (at, command) in enumerate(self.commands[since:]) if command == Twist())

    def has_said(self, name, words):
        """On `diagnostics`."""
        return any(
            status.name == f"/{name}" and words in status.message and status.level != status.OK
            for array in self._diagnostics
            for status in array.status
        )

    def wait_to_hear(self, name, words):
        self._diagnostics.clear()
        self.client.wait(lambda: self.has_said(name, words))


@contextlib.contextmanager
def rig(folder):
    """In a corridor 80 m long, so that the robot can always set off again.

    While the file `bug` exists, a critic raises. Once `frost` does, the controller freezes in mid-cycle.
    """
    world = write_scenario(folder, document(start=(1, 1.5, 0), goal=(78, 1.5), walls=box(0, 0, 80, 3)))
    critic = folder / "critic.py"
    bug = folder / "bug"
    frost = folder / "frost"
    critic.write_text(_CRITIC.format(bug=str(bug), frost=str(frost)))
    parameters = {"scenario": str(world), "use_sim_time": True, "autostart": True, "navigator.recoveries": 0}
    parameters |= {"critics.plugins": (str(critic),), "sim.command_timeout": 60.0}  # as in Gazebo, it drives on
    remappings = {"simulator": {topic: f"raw/{topic.strip('/')}" for topic in _RELAYED}}
    with graph(folder, NAMES, parameters, remappings) as (client, processes):
        made = Rig(client, processes, bug, frost)
        made.mend()
        yield made
