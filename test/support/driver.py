"""The nodes of a robot that is not ours: a base, a laser, localisation and a map. Each can be given a fault."""

import time

import rclpy
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_PERIOD = 0.05  # s between the messages of a stream


def header(frame, seconds):
    return Header(frame_id=frame, stamp=Time(nanoseconds=round(seconds * 1e9)).to_msg())


def link(parent, child, seconds=0.0, w=1.0):
    stamped = TransformStamped(header=header(parent, seconds), child_frame_id=child)
    stamped.transform.rotation.w = w
    return TFMessage(transforms=[stamped])


class Nodes:
    """Nodes that the client spins, made as they are named. A trailing ' makes a second node of the same name."""

    def __init__(self, client, namespace):
        self._client = client
        self._namespace = namespace
        self.nodes = {}

    def node(self, name, use_sim_time=False):
        if name not in self.nodes:
            self.nodes[name] = rclpy.create_node(
                name.rstrip("'"),
                namespace=self._namespace,
                context=self._client.node.context,
                parameter_overrides=[Parameter("use_sim_time", value=use_sim_time)],
                enable_rosout=False,
                start_parameter_services=name != "drivers",
            )
            self._client.node.executor.add_node(self.nodes[name])
        return self.nodes[name]

    def is_all_in(self, snapshot):
        """Whether `cornerwise check` has found these nodes and no others, their topics, clocks and diagnostics."""
        named = [(node.get_fully_qualified_name(), node) for node in self.nodes.values()]
        ends = [
            name in {end.node for end in seen.get(each.topic_name, ())}
            for name, node in named
            for made, seen in ((node.publishers, snapshot.publishers), (node.subscriptions, snapshot.subscribers))
            for each in made
        ]
        return (
            [name for name in snapshot.nodes if name.startswith(snapshot.resolve(""))]
            == sorted(name for name, _ in named)
            and all(ends)
            and all(name in snapshot.use_sim_time for name, node in named if node.get_name() != "drivers")
            and bool(snapshot.diagnostics) == bool(snapshot.publishers.get(snapshot.resolve("diagnostics")))
        )

    def close(self):
        for node in self.nodes.values():
            self._client.node.executor.remove_node(node)
            node.destroy_node()


class Driver(Nodes):
    """Healthy as it stands. `parts` replaces any of its methods with a function of the driver, or with None."""

    def __init__(self, client, namespace, now=time.time, **parts):
        super().__init__(client, namespace)
        self.now = now
        usual = {name: getattr(Driver, name) for name in ("base", "odometry", "laser", "mount", "localiser", "map")}
        for part in filter(None, {**usual, **parts}.values()):
            part(self)

    def stream(self, kind, topic, make, qos=10):
        publisher = self.node("drivers").create_publisher(kind, topic, qos)
        self.node("drivers").create_timer(_PERIOD, lambda: publisher.publish(make()))

    def latch(self, message, topic):
        self.node("drivers").create_publisher(type(message), topic, LATCHED).publish(message)

    def base(self, kind=Twist, topic="cmd_vel", qos=10):
        self.commands = []
        self.node("drivers").create_subscription(kind, topic, self.commands.append, qos)

    def odometry(self, late=0.0, topic="tf"):
        self.stream(Odometry, "odom", lambda: Odometry(header=header("odom", self.now())))
        self.stream(TFMessage, topic, lambda: link("odom", "base_link", self.now() - late))

    def laser(self, topic="scan", now=None):
        def scan():
            return LaserScan(header=header("/laser", (now or self.now)()))

        self.stream(LaserScan, topic, scan, qos_profile_sensor_data)

    def mount(self):
        self.latch(link("base_link", "laser"), "tf_static")

    def localiser(self):
        self.stream(TFMessage, "tf", lambda: link("map", "odom", self.now() + 1))  # AMCL dates it ahead

    def map(self):
        self.latch(OccupancyGrid(), "map")

    def clock(self):
        self.stream(Clock, "/clock", lambda: Clock(clock=Time(seconds=self.now()).to_msg()))
