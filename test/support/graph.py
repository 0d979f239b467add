"""Starts real node processes on a DDS domain of their own."""

import contextlib
import time
from dataclasses import replace

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cornerwise.graph import NODES
from cornerwise.runner.in_process import warm_up
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.runner.ros.processes import Processes
from cornerwise_core.config.params import Settings
from support import logs
from support.client import PATIENCE, Client

_SERVERS = ("planner_server", "controller_server", "wall_follow_server")

# In seconds. On an overloaded machine a healthy node misses the product's own deadlines.
PATIENT = {
    "safety.grace": 5.0,
    "safety.patience": PATIENCE,
    "safety.startup_timeout": PATIENCE,
    "navigator.server_timeout": PATIENCE,
    "transform_tolerance": 5.0,
    "costmap_update_timeout": 5.0,
    "wall_follow.sensor_timeout": 5.0,
}
# For tests that wait for a fault to end a goal. A shorter hold-up by the machine only pauses the robot.
IMPATIENT = PATIENT | {"safety.grace": 0.3, "safety.patience": 3.0, "transform_tolerance": 0.5}


def inputs(names):
    """What these nodes need from the simulator before a goal can work. The clock and `tf` are announced sooner."""
    return {name: ("odom", "scan") for name in names if name in _SERVERS}


def specs(names, remappings=None):
    """`remappings` adds to those of each node by name, or of all under "*"."""
    extra = remappings or {}
    return [
        replace(node, remappings={**node.remappings, **extra.get("*", {}), **extra.get(node.name, {})})
        for node in NODES
        if node.name in names
    ]


def restart(processes, name):
    with logs.naming_kernels():
        processes.start(*specs([name]))


@contextlib.contextmanager
def started(folder, nodes, parameters):
    """The processes, whose logs are shown with any test that fails. None may wait for a kernel once configured."""
    # Or each node would compile the same kernels.
    warm_up(Settings(overrides={"sensors": parameters.get("sensors", "laser")}))
    with contextlib.ExitStack() as stack:
        with logs.naming_kernels():
            processes = stack.enter_context(Processes(nodes, parameters, folder))
        with logs.shown_on_failure(processes):
            yield processes
    late = logs.late_kernels(processes)
    assert not late, f"not warmed: {late}"


def wait_until_ready(client, names, prefix=""):
    """Until these nodes are active. From then on a goal needs no second try: it waits for the node's first inputs."""
    for name in names:
        client.wait_for_state(prefix + name, "active")


@contextlib.contextmanager
def graph(folder, names, parameters, remappings=None, timing=PATIENT):
    """Yields a client, and the processes. With `autostart` it first waits until the nodes are ready for a goal.

    `parameters` override `timing`. A test that wants a node with no inputs to fail sets `safety.startup_timeout` to 0.
    """
    nodes = specs(names, remappings)
    with private_domain(), started(folder, nodes, timing | parameters) as processes, Client() as client:
        if parameters.get("autostart"):
            wait_until_ready(client, processes.running)
            if "simulator" in names and not remappings:  # services, unlike goals, do not wait for inputs
                client.wait_until_fed(inputs(names))
        else:
            for name in processes.running:
                client.wait_for_state(name, "unconfigured")
        yield client, processes


@contextlib.contextmanager
def local_node(make):
    """An active managed node in this process, with `PATIENT` timing. It runs only while the test spins it."""
    timing = [word for name, value in PATIENT.items() for word in ("-p", f"{name}:={value}")]
    with private_domain():
        arguments = ["--ros-args", "--disable-external-lib-logs", *timing]
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        node = make()
        executor = SingleThreadedExecutor()
        try:
            executor.add_node(node)
            node.trigger_configure()
            node.trigger_activate()
            yield node
        finally:
            node.trigger_deactivate()
            node.trigger_cleanup()
            executor.shutdown()
            node.destroy_node()
            rclpy.shutdown(uninstall_handlers=False)


def spin_until(node, condition):
    """For a `local_node`."""
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        node.executor.spin_once(0.02)
