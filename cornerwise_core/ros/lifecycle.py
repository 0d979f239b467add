"""The base of every cornerwise node."""

import traceback
from collections.abc import Callable, Sequence
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rclpy.action import ActionClient, ActionServer
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from std_msgs.msg import Header

from cornerwise_core.errors import InputError
from cornerwise_core.params import Group, Settings
from cornerwise_core.ros.bond import Bond
from cornerwise_core.ros.convert import to_stamp
from cornerwise_core.ros.parameters import Parameters
from cornerwise_core.wiring import WiringParams


class ManagedNode(LifecycleNode):
    """A lifecycle node with Nav2's bond. Subclasses write `build` and, if they act on the world, `halt`."""

    def __init__(self, name: str, groups: Sequence[type[Group]]) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.is_active = self._is_configured = False
        self.wiring = WiringParams()
        self.parameters = Parameters(self, [WiringParams, *groups], may_change=lambda: not self._is_configured)
        self._bond = Bond(self)
        self._permanent = {id(entity) for entity, _ in self._entities()}
        (service,) = (service for service in self.services if service.srv_type is ChangeState)
        service.callback = self._refusing_illegal_transitions(service.callback)

    def build(self, settings: Settings) -> None:
        """Make the algorithms, warm their kernels, and create the ROS entities. Cleanup destroys the entities."""
        raise NotImplementedError

    def halt(self, cause: str) -> None:
        """Stop whatever is under way. Called while active: on deactivation, on exit, and after any fault."""

    def now(self) -> float:
        return self.get_clock().now().nanoseconds * 1e-9

    def header(self, frame: str, time: float | None = None) -> Header:
        return Header(stamp=to_stamp(self.now() if time is None else time), frame_id=frame)

    def warn(self, message: str) -> None:
        """For trouble that recurs with every message."""
        self.get_logger().warning(message, throttle_duration_sec=5.0)

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            settings = self.parameters.settings()
            self.wiring = settings[WiringParams]
            self.build(settings)
        except Exception as error:  # rclpy would swallow it without a word
            self.get_logger().error(str(error) if isinstance(error, InputError) else traceback.format_exc())
            self.on_cleanup(state)
            return TransitionCallbackReturn.FAILURE
        self._is_configured = True
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.is_active = True
        self._bond.form()
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState | None = None) -> TransitionCallbackReturn:
        if self.is_active:
            self.is_active = False
            self.halt(f"{self.get_name()} is stopping")
            self._bond.release()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate()
        self._is_configured = False
        for entity, destroy in self._entities():
            if id(entity) not in self._permanent:
                destroy(entity)
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def _entities(self) -> list[tuple[Any, Callable[[Any], Any]]]:
        kinds = [
            (self.timers, self.destroy_timer),
            (self.subscriptions, self.destroy_subscription),
            (self.publishers, self.destroy_publisher),
            (self.services, self.destroy_service),
            (self.clients, self.destroy_client),
            # Actions only: the other waitables belong to publishers and subscriptions, and go with them.
            (
                [each for each in self.waitables if isinstance(each, ActionServer | ActionClient)],
                lambda action: action.destroy(),
            ),
        ]
        return [(entity, destroy) for entities, destroy in kinds for entity in entities]

    def _refusing_illegal_transitions(self, change_state: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        """Nav2's manager sends transitions without checking the state, and rclpy would raise and never answer."""

        def guarded(request: ChangeState.Request, response: ChangeState.Response) -> ChangeState.Response:
            try:
                return change_state(request, response)
            except RuntimeError:
                self.get_logger().warning(f"transition {request.transition.id} is not possible from this state")
                return ChangeState.Response(success=False)

        return guarded
