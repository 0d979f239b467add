"""What must be fresh for a node to move the robot."""

import contextlib
from collections.abc import Iterator, Sequence

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.ros.io.cmd_vel_odom import OdomSubscriber
from cornerwise_core.ros.io.subscriptions import TfMessageFilter
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety import FaultTimeout, SafetyParams
from cornerwise_core.spatial.transforms import TransformError


class InputMonitor:
    """A lost transform gets the code `lost`; late odometry or a late sensor gets `stale`."""

    def __init__(
        self,
        node: ManagedNode,
        frames: TfListener,
        feeds: Sequence[TfMessageFilter],
        params: SafetyParams,
        lost: Code,
        stale: Code,
    ) -> None:
        self._node = node
        self._frames = frames
        self._feeds = feeds
        self._lost = lost
        self._stale = stale
        self._odom = OdomSubscriber(node)
        self._grace = params.grace
        self._patience = FaultTimeout(params.patience)
        self.is_pausing = False

    def reset(self) -> None:
        self._patience.reset()
        self.is_pausing = False

    def require_clock(self) -> None:
        """With no clock the control loop would never run, not even to give up."""
        if not self._node.now():
            raise NavigationError(self._lost, self._node.time.stop_reason)

    @contextlib.contextmanager
    def pause_on_fault(self, time: float) -> Iterator[None]:
        """A fault in the block only sets `is_pausing`, until it has lasted too long. Then it is a NavigationError."""
        try:
            yield
        except (TransformError, NavigationError) as error:
            fault = error if isinstance(error, NavigationError) else NavigationError(self._lost, str(error))
            self._patience.raise_if_expired(fault, time)
            self._node.diagnostics.warn(f"waiting at rest: {fault}")
            self.is_pausing = True
        else:
            self.reset()

    def fresh_odometry(self, time: float) -> tuple[Pose, Twist]:
        """By odometry. Raises unless every input is fresh."""
        pose = self._frames.robot_in_odom(time)
        causes = [self._odom.staleness(time, self._node.names.transform_tolerance)]
        for cause in filter(None, causes + [feed.stale_reason(time, self._grace) for feed in self._feeds]):
            raise NavigationError(self._stale, cause)
        return pose, self._odom.velocity
