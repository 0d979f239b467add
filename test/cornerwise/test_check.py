"""`cornerwise check` against faulty nodes over DDS."""

import contextlib
import re
import time
from dataclasses import replace

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist, TwistStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav_msgs.msg import OccupancyGrid
from rclpy.duration import Duration
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage

from cornerwise.check.collector import GraphCollector
from cornerwise.check.run import diagnose
from cornerwise.check.snapshot import Arrival
from cornerwise.cli import main
from cornerwise.runner.ros.isolation import private_domain
from cornerwise_core import Settings
from support import command
from support.client import PATIENCE, Client
from support.driver import LATCHED, Driver, Nodes, link


def simulated():
    return time.monotonic() % 1e6 + 100


def sender(name, topic="cmd_vel", kind=Twist):
    return lambda robot: robot.node(name).create_publisher(kind, topic, 1)


def relay(name, source, target):
    def start(robot):
        robot.node(name).create_subscription(Twist, source, print, 1)
        sender(name, target)(robot)

    return start


def server(name, topic="cmd_vel", state="active", use_sim_time=False, **parameters):
    def start(robot):
        node = robot.node(name, use_sim_time)
        node.declare_parameters("", list(parameters.items()))
        node.create_subscription(TFMessage, "tf", lambda _: None, 10)
        sender(name, topic)(robot)
        if state:
            node.create_service(GetState, "~/get_state", lambda *_: GetState.Response(current_state=State(label=state)))

    return start


def watchdog(robot):
    server("navigator")(robot)
    robot.node("navigator").create_subscription(Twist, "cmd_vel", print, 1)


def reporter(level, name="battery"):
    status = DiagnosticStatus(level=level, name=name, message="low")
    return lambda robot: robot.stream(DiagnosticArray, "diagnostics", lambda: DiagnosticArray(status=[status]))


NAV2 = {
    "a": server("controller_server", "cmd_vel_nav"),
    "b": server("behavior_server", "cmd_vel_nav"),
    "c": sender("behavior_server", "cmd_vel_nav"),
    "d": relay("velocity_smoother", "cmd_vel_nav", "cmd_vel_smoothed"),
    "e": relay("collision_monitor", "cmd_vel_smoothed", "cmd_vel"),
    "f": server("docking_server"),
}
SIMULATED = {"now": simulated, "clock": Driver.clock}

# The robot's parts, and the findings in order.
CASES = {
    "healthy": ({"extra": reporter(DiagnosticStatus.OK)}, []),
    "healthy with Nav2": (NAV2, []),
    "healthy with a multiplexer": (
        {"a": server("controller_server", "nav_vel"), "b": relay("twist_mux", "nav_vel", "cmd_vel")},
        [],
    ),
    "healthy in simulation": ({**SIMULATED, "a": server("navigator", use_sim_time=True)}, []),
    "healthy with no map": ({"map": None, "localiser": None, "a": server("wall_follow_server")}, []),
    "healthy by a node's own parameters": (
        {"laser": lambda robot: robot.laser("front"), "a": server("controller_server", scan_topics=["front"])},
        [],
    ),
    "missing": ({"laser": lambda robot: robot.laser("lidar")}, ["nothing publishes /r/scan.*scan_topics.*/r/lidar"]),
    "no map": ({"map": None}, ["nothing publishes /r/map.*map_server"]),
    "silent": ({"laser": sender("lidar", "scan", LaserScan)}, ["/r/scan is silent, though /r/lidar"]),
    "wrong type": ({"laser": sender("lidar", "scan", PointCloud2)}, ["/r/scan is a sensor_msgs/msg/PointCloud2"]),
    "reliability": (
        {"a": lambda robot: robot.node("amcl").create_subscription(LaserScan, "scan", print, 1)},
        ["/r/amcl cannot hear /r/drivers on /r/scan.*publisher reliable, or the subscriber best effort"],
    ),
    "volatile map": (
        {"map": lambda robot: robot.stream(OccupancyGrid, "map", OccupancyGrid)},
        ["cornerwise cannot hear /r/drivers on /r/map.*make the publisher transient local$"],
    ),
    "best-effort tf": (
        {"a": lambda robot: robot.stream(TFMessage, "tf", TFMessage, qos_profile_sensor_data)},
        ["on /r/tf: .*make the publisher reliable$"],
    ),
    "latched base": ({"base": lambda robot: robot.base(qos=LATCHED)}, ["cmd_vel.*make the subscriber volatile$"]),
    "deadline": (
        {"base": lambda robot: robot.base(qos=QoSProfile(depth=1, deadline=Duration(seconds=1)))},
        ["/r/drivers cannot hear cornerwise on /r/cmd_vel.*deadline"],
    ),
    "stamped base": (
        {"base": lambda robot: robot.base(TwistStamped)},
        ["a Twist from cornerwise, but /r/drivers takes a TwistStamped.*enable_stamped_cmd_vel"],
    ),
    "no base": ({"base": lambda robot: robot.base(topic="wheels")}, ["nothing listens to /r/cmd_vel.*/r/wheels"]),
    "only the watchdog listens": (
        {"base": lambda robot: robot.base(topic="wheels"), "a": watchdog},
        ["nothing listens to /r/cmd_vel.*/r/wheels"],
    ),
    "rival": ({"a": sender("teleop")}, ["/r/teleop also publishes on /r/cmd_vel"]),
    "rival in Nav2": ({**NAV2, "g": sender("teleop", "cmd_vel_nav")}, ["/r/teleop also publishes on /r/cmd_vel_nav"]),
    "bypassed multiplexer": (
        {"a": server("controller_server"), "b": relay("twist_mux", "nav_vel", "cmd_vel")},
        ["/r/twist_mux also publishes"],
    ),
    "no mount": ({"mount": None}, ["no transform joins 'base_link' to 'laser'.*tf_static"]),
    "not localised": ({"localiser": None}, ["no transform joins 'map' to 'odom'.*initial pose"]),
    "tf outside the namespace": (
        {"odometry": lambda robot: robot.odometry(topic="/tf"), "mount": None, "localiser": None},
        ["no transform has come on /r/tf.*remap /tf to tf"],
    ),
    "two parents": (
        {"a": lambda robot: robot.latch(link("base_footprint", "base_link"), "tf_static")},
        ["'base_link' has more than one parent: base_footprint, odom"],
    ),
    "no rotation": (
        {"mount": lambda robot: robot.latch(link("base_link", "laser", w=0.0), "tf_static")},
        ["from 'base_link' to 'laser' is not valid.*unit quaternion"],
    ),
    "no stamps": ({"laser": lambda robot: robot.laser(now=lambda: 0)}, ["/r/scan has no stamp"]),
    "wall stamps in simulation": (
        {**SIMULATED, "laser": lambda robot: robot.laser(now=time.time)},
        ["/r/scan is stamped .* not the time on /clock"],
    ),
    "nodes on wall time in simulation": (
        {**SIMULATED, "a": server("controller_server")},
        [f"{name} is stamped .* not the time on the wall clock" for name in ("odom", "scan", "link'")],
    ),
    "mixed nodes": (
        {**SIMULATED, "a": server("navigator", use_sim_time=True), "b": server("behavior_server")},
        ["true for /r/navigator, but false for /r/behavior_server.*set it true"],
    ),
    "no clock": ({"a": server("navigator", use_sim_time=True)}, ["/clock is not running"]),
    "two clocks": ({**SIMULATED, "a": Driver.clock}, ["/clock has 2 publishers"]),
    "inactive": (
        {"a": server("navigator", state="inactive"), "b": reporter(DiagnosticStatus.WARN, "/r/navigator")},
        ["/r/navigator is inactive.*autostart"],
    ),
    "deaf": ({"a": server("navigator", state=None)}, ["/r/navigator does not answer"]),
    "twins": ({"a": server("controller_server"), "b": server("controller_server'")}, ["more than one node is called"]),
    "diagnostics": ({"a": reporter(DiagnosticStatus.WARN)}, ["battery warns: low"]),
}


@pytest.fixture(scope="module")
def clients():
    """Two participants, because one cannot hold two types on a topic."""
    with private_domain(), Client() as robot, Client() as checker:
        yield robot, checker


def findings(snapshot):
    return [". ".join(finding) for finding in diagnose(snapshot)]


def matches(found, expected):
    return len(found) == len(expected) and all(map(re.search, expected, found))


def watch(clients, parts, expected):
    """The first snapshot that shows the whole robot and has these findings."""
    (client, checker) = clients
    with contextlib.closing(Driver(client, "r", **parts)) as robot, contextlib.closing(Nodes(checker, "r")) as host:
        collector = GraphCollector(host.node("cornerwise_check_0"), Settings())
        deadline = time.monotonic() + PATIENCE
        while True:
            for each in clients:
                each.spin(0.02)
            snapshot = collector.snapshot()
            if robot.is_all_in(snapshot) and matches(findings(snapshot), expected):
                return snapshot
            assert time.monotonic() < deadline, findings(snapshot)


@pytest.mark.parametrize("case", CASES)
def test_finding(clients, case):
    watch(clients, *CASES[case])


@pytest.fixture(scope="module")
def healthy(clients):
    return watch(clients, {}, [])


@pytest.mark.parametrize(
    ("stream", "period", "age", "silence", "finding"),
    [
        ("/r/scan", 0.9, 0, 0, "/r/scan comes every 0.9 s"),
        ("/r/scan", 0.1, 0, 9, "/r/scan is silent"),
        ("/r/scan", 0.1, -9, 0, "9.0 s ahead.*chrony"),
        (("odom", "base_link"), 0.1, 5, 0, "to 'base_link' is 5.0 s behind the wall"),
        (("base_link", "laser"), 0.1, 0, 9, "from 'base_link' to 'laser' has stopped"),
    ],
)
def test_a_finding_about_timing(healthy, stream, period, age, silence, finding):
    times = [healthy.now - silence - period * k for k in (2, 1, 0)]
    arrivals = [Arrival(each - age, each, None, "laser") for each in times]
    field = "arrivals" if stream in healthy.arrivals else "links"
    found = findings(replace(healthy, **{field: {**getattr(healthy, field), stream: arrivals}}))
    assert matches(found, [finding]), found


def test_the_command_gives_its_verdict_and_commands_nothing(clients):
    client, _ = clients
    with contextlib.closing(Driver(client, "r", base=lambda robot: robot.base(TwistStamped))) as robot:
        passing = command.start("check", "--namespace", "r", "--set", "enable_stamped_cmd_vel=true", "--wait", 50)
        faulty = command.start("check", "--namespace", "r", "--wait", 3)
        client.wait(lambda: None not in (passing.poll(), faulty.poll()))
    assert passing.communicate() == ("Healthy. Inputs: /r/odom, /r/scan, /r/map. Running: none.\n", "")
    assert faulty.communicate()[0].startswith("Problem: ")
    assert (passing.returncode, faulty.returncode, robot.commands) == (0, 1, [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("--wait 0", "--wait is 0"), ("--namespace 1", "namespace is '1'"), ("--set odom_topic=o!", "topic '/o!'")],
)
def test_bad_options_are_refused(arguments, message, capsys):
    with private_domain():
        assert main(["check", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
