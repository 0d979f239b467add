"""A plain rclpy client. It imports nothing of cornerwise, so it knows only what any ROS program would."""

import contextlib
import gc
import math
import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import ListParameters
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import NodeNameNonExistentError
from rclpy.signals import SignalHandlerOptions

PATIENCE = 60.0  # s; only a failing test waits this long


def pose(x, y, yaw=0.0, frame="map"):
    message = PoseStamped()
    message.header.frame_id = frame
    message.pose.position.x = float(x)
    message.pose.position.y = float(y)
    message.pose.orientation.z = math.sin(yaw / 2)
    message.pose.orientation.w = math.cos(yaw / 2)
    return message


class Client:
    def __enter__(self):
        gc.freeze()  # a collection of all that pytest holds would stall the topics that a client relays or times
        self._context = rclpy.Context()
        self._clients = {}
        arguments = ["--ros-args", "--disable-external-lib-logs"]
        rclpy.init(args=arguments, context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("client", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        return self

    def __exit__(self, *_):
        self.forget("")  # or its action clients would keep the DDS participant alive
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context, uninstall_handlers=False)
        gc.unfreeze()

    def spin(self, seconds, until=lambda: False):
        deadline = time.monotonic() + seconds
        while not (is_met := until()) and time.monotonic() < deadline:
            self._executor.spin_once(0.02)
        return is_met

    def wait(self, condition):
        assert self.spin(PATIENCE, condition), "timed out"

    def answer(self, future):
        self.wait(future.done)
        return future.result()

    def listen(self, kind, topic, qos=50):
        """A list that grows with every message."""
        heard = []
        self.subscribe(kind, topic, lambda message, _: heard.append(message), qos)
        return heard

    def subscribe(self, kind, topic, receive, qos=50):
        """`receive` gets each message and its info. Taking one a turn, as rclpy does, lags on a busy machine."""

        def drain(message, about):
            receive(message, about)
            with subscription.handle:
                while taken := subscription.handle.take_message(kind, False):
                    receive(*taken)

        subscription = self.node.create_subscription(kind, topic, drain, qos)

    def publisher(self, kind, topic, qos=10):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.wait(publisher.get_subscription_count)
        return publisher

    def deliver(self, publisher, message):
        """Returns once every reliable subscriber has it."""
        publisher.publish(message)
        self.wait(lambda: publisher.wait_for_all_acked(Duration(nanoseconds=1)))

    def connect(self, kind, name):
        """The client of a service or an action, once its server is there."""
        if name not in self._clients:
            is_action = hasattr(kind, "Goal")
            made = ActionClient(self.node, kind, name) if is_action else self.node.create_client(kind, name)
            self.wait(made.server_is_ready if is_action else made.service_is_ready)
            self._await_way_back(f"{name}/_action/send_goal" if is_action else name)
            self._clients[name] = made
        return self._clients[name]

    def call(self, kind, name, /, **fields):
        return self.answer(self.connect(kind, name).call_async(kind.Request(**fields)))

    def send(self, kind, name, feedback=None, **fields):
        """The goal's handle."""
        receive = None if feedback is None else lambda message: feedback.append(message.feedback)
        return self.answer(self.connect(kind, name).send_goal_async(kind.Goal(**fields), receive))

    def forget(self, prefix):
        """For servers that have gone, so that the next call waits for their successors."""
        for name in [name for name in self._clients if name.startswith(prefix)]:
            gone = self._clients.pop(name)
            gone.destroy() if isinstance(gone, ActionClient) else self.node.destroy_client(gone)

    def outcome(self, handle):
        """The status and the result."""
        assert handle.accepted
        response = self.answer(handle.get_result_async())
        return response.status, response.result

    def wait_for_state(self, node, label):
        self.wait(lambda: self._insist(GetState, f"{node}/get_state").current_state.label == label or self.spin(0.1))

    def wait_until_fed(self, inputs, prefix="/"):
        """Until each node has heard its topics. Finding them can take seconds, and goals fail meanwhile."""
        unheard = {prefix + name: set(topics) for name, topics in inputs.items()}

        def tick_off(message):
            for status in message.status:
                unheard.get(status.name, set()).difference_update(each.key for each in status.values)

        subscription = self.node.create_subscription(DiagnosticArray, f"{prefix}diagnostics", tick_off, 50)
        assert self.spin(PATIENCE, lambda: not any(unheard.values())), f"still unheard: {unheard}"
        self.node.destroy_subscription(subscription)

    def transition(self, node, number):
        request = ChangeState.Request()
        request.transition.id = number
        return self.call(ChangeState, f"{node}/change_state", transition=request.transition).success

    def _await_way_back(self, service):
        """A server drops its replies until it has discovered the client, which can take seconds.

        DDS announces endpoints in order, so a reply to a newer client shows that the older ones are known.
        """
        self.wait(lambda: self._server_of(service))
        self._insist(ListParameters, f"{self._server_of(service)}/list_parameters")

    def _server_of(self, service):
        for name, namespace in self.node.get_node_names_and_namespaces():
            with contextlib.suppress(NodeNameNonExistentError):  # it has just left
                offered = dict(self.node.get_service_names_and_types_by_node(name, namespace))
                if self.node.resolve_service_name(service) in offered:
                    return f"{namespace.rstrip('/')}/{name}"
        return None

    def _insist(self, kind, name):
        """The first reply to a new client that keeps asking."""
        service = self.node.create_client(kind, name)
        deadline = time.monotonic() + 3 * PATIENCE
        replies = []
        while not self.spin(0.2 if replies else 0, lambda: any(reply.done() for reply in replies)):
            assert time.monotonic() < deadline, f"{name} does not answer"
            replies.append(service.call_async(kind.Request()))
        self.node.destroy_client(service)
        return next(reply.result() for reply in replies if reply.done())
