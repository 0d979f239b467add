"""A node of one's own, for programs that talk to a running robot. Importing this needs no ROS."""

import contextlib
import uuid
from collections.abc import Callable
from time import monotonic

from cornerwise_core.errors import InputError

_NEEDED = ("rclpy", "nav2_msgs", "tf2_msgs")


class ClientNode:
    """Has its own context, so it neither needs nor disturbs the program's `rclpy.init`."""

    def __init__(self, role: str, namespace: str, domain: int | None = None) -> None:
        try:
            for name in _NEEDED:
                __import__(name)
        except ImportError:
            raise InputError(f"this needs {', '.join(_NEEDED)}; source ROS 2 Jazzy with Nav2, or use ./run") from None
        import rclpy
        from rclpy.exceptions import InvalidNamespaceException
        from rclpy.executors import SingleThreadedExecutor

        if domain is None and rclpy.ok():
            domain = rclpy.get_default_context().get_domain_id()
        self._context = rclpy.Context()
        self._context.init([], initialize_logging=False, domain_id=domain)  # or every run would leave a log in ~/.ros
        self.domain: int = self._context.get_domain_id()
        try:
            self.node = rclpy.create_node(
                f"cornerwise_{role}_{uuid.uuid4().hex[:8]}",
                namespace=namespace.rstrip("/"),
                context=self._context,
                enable_rosout=False,
                start_parameter_services=False,
            )
        except InvalidNamespaceException:
            self._context.shutdown()
            raise InputError(f"the namespace is '{namespace}'; expected a ROS name such as /robot1") from None
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    @property
    def is_connected(self) -> bool:
        """False once closed, or once rclpy's own signal handler has shut down every context."""
        return self._context.ok()

    def spin(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Whether `until` came true in time."""
        deadline = monotonic() + seconds
        while not until():
            if monotonic() > deadline:
                return False
            self._executor.spin_once(0.05)
        return True

    def close(self) -> None:
        self._executor.shutdown()
        self.node.destroy_node()
        with contextlib.suppress(RuntimeError):  # a signal got there first
            self._context.shutdown()
