"""The whole graph on an endless round of goals, watched from outside."""

import contextlib
import itertools
import os
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import TwistStamped
from nav2_msgs.action import NavigateToPose
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2

from cornerwise.graph import SIMULATOR, STACK
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.runner.ros.processes import Processes
from cornerwise_core.errors import GraphError
from cornerwise_core.sensors.from_messages import seconds
from support.client import Client, pose
from support.graph import specs, wait_until_ready
from support.worlds import box, document, write_scenario

_GOALS = [(10.5, 1.2, 1.5), (10.5, 5.5, 3.0), (1.5, 5.5, -1.5), (1.5, 1.2, 0.0)]
_GOAL_TIMEOUT = 90.0  # s


def world(duration):
    """A way round a block with four blind corners, and bins that are not on the map.

    Eight people walk up and down behind a railing. The simulator's people never give way and a contact ends its run, so
    they are kept apart from the robot, but they are tracked and predicted like anyone else.
    """
    rng = np.random.default_rng(0)
    people = []
    for lane in np.linspace(7.5, 10.5, 8):
        leg = 10.4 / rng.uniform(0.6, 1.4)
        ends = rng.permutation([0.8, 11.2])
        path = [[float(n * leg), float(ends[n % 2]), float(lane)] for n in range(int(duration / leg) + 2)]
        people.append({"radius": 0.2, "path": path})
    railing = [{"center": [float(x), 7.0], "radius": 0.02} for x in np.arange(0.3, 12, 0.3)]
    bins = [{"center": place, "radius": 0.2} for place in ([5, 1.0], [10.9, 3.3], [6, 5.6])]
    walls = [*box(0, 0, 12, 11), *box(2.8, 2.4, 9.2, 4.2)]
    return document(start=(1.5, 1.2, 0), goal=_GOALS[0][:2], walls=walls, obstacles=railing + bins, people=people)


@dataclass
class Patrol:
    """`sent[topic]` holds the stamp of each message, and the wall time at which DDS says that it was published."""

    client: Client
    processes: Processes
    began: float
    sent: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    goals: list[tuple[bool, float, float]] = field(default_factory=list)  # succeeded; wall time of start and end
    moved_at: list[float] = field(default_factory=list)

    def start(self):
        """Seconds from starting the processes until a goal is accepted, and until it first moves the robot."""
        self._watch("cmd_vel", TwistStamped)
        wait_until_ready(self.client, ["navigator"])
        handle = self.client.send(NavigateToPose, "navigate_to_pose", pose=pose(*_GOALS[0]))
        accepted = time.time()
        result = handle.get_result_async()
        self.client.spin(_GOAL_TIMEOUT, lambda: self.moved_at or result.done())
        self.processes.check()
        if not self.moved_at:
            raise GraphError(f"the robot never moved: {self.processes.log('navigator')[-300:]}")
        return accepted - self.began, self.moved_at[0] - self.began

    def watch_pipeline(self):
        for topic, kind in (
            ("scan", LaserScan),
            ("tracks", PointCloud2),
            ("blind_spots", PointCloud2),
            ("/clock", Clock),
        ):
            self._watch(topic, kind)

    def drive(self, duration):
        """Yields after each goal."""
        deadline = time.time() + duration
        for goal in itertools.cycle(_GOALS):
            if (began := time.time()) > deadline:
                return
            result = self.client.send(NavigateToPose, "navigate_to_pose", pose=pose(*goal)).get_result_async()
            is_done = self.client.spin(_GOAL_TIMEOUT, result.done)
            self.goals.append((is_done and result.result().status == GoalStatus.STATUS_SUCCEEDED, began, time.time()))
            self.processes.check()
            yield

    def cpu_seconds(self):
        fields = {name: text.rpartition(")")[2].split() for name, text in self._read("stat").items()}
        return {name: (int(each[11]) + int(each[12])) / os.sysconf("SC_CLK_TCK") for name, each in fields.items()}

    def megabytes(self, *kinds):
        """The sum of these kinds of memory for each node."""
        return {
            name: sum(int(text.partition(f"\n{kind}:")[2].split()[0]) for kind in kinds) * 1024e-6
            for name, text in self._read("smaps_rollup").items()
        }

    def _read(self, file):
        return {node.name: Path(f"/proc/{self.processes.running[node.name].pid}/{file}").read_text() for node in STACK}

    def _watch(self, topic, kind):
        def record(message, info):
            published = info["source_timestamp"] * 1e-9
            self.sent[topic].append((seconds(message.clock if kind is Clock else message.header.stamp), published))
            if kind is TwistStamped and (message.twist.linear.x or message.twist.angular.z):
                self.moved_at.append(published)

        self.sent[topic] = []
        self.client.node.create_subscription(kind, topic, record, 50)


@contextlib.contextmanager
def patrol(duration):
    with tempfile.TemporaryDirectory() as scratch, private_domain(), Client() as client:
        file = write_scenario(scratch, world(duration + 2 * _GOAL_TIMEOUT))
        parameters = {"scenario": str(file), "use_sim_time": True, "autostart": True, "enable_stamped_cmd_vel": True}
        began = time.time()
        with Processes(specs([node.name for node in (SIMULATOR, *STACK)]), parameters, Path(scratch)) as processes:
            yield Patrol(client, processes, began)
