"""A plain rclpy client. It imports nothing of cornerwise, so it knows only what any ROS program would."""

import math
import time

import rclpy
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

PATIENCE = 60.0  # s; only a failing test waits this long


def pose(x, y, yaw=0.0, frame="map"):
    message = PoseStamped()
    message.header.frame_id, message.pose.position.x, message.pose.position.y = frame, float(x), float(y)
    message.pose.orientation.z, message.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


class Client:
    def __enter__(self):
        self._context, self._clients = rclpy.Context(), {}
        arguments = ["--ros-args", "--disable-external-lib-logs"]
        rclpy.init(args=arguments, context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("client", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        return self

    def __exit__(self, *_):
        self.node.destroy_node()
        rclpy.shutdown(context=self._context, uninstall_handlers=False)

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
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def publisher(self, kind, topic, qos=10):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.wait(publisher.get_subscription_count)
        return publisher

    def connect(self, kind, name):
        """The client of a service or an action, once its server is there."""
        if name not in self._clients:
            is_action = hasattr(kind, "Goal")
            made = ActionClient(self.node, kind, name) if is_action else self.node.create_client(kind, name)
            self.wait(made.server_is_ready if is_action else made.service_is_ready)
            self.spin(0.2)  # the reply's way back is discovered separately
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
        service = self.node.create_client(GetState, f"{node}/get_state")
        for _ in range(int(8 * PATIENCE)):  # a request sent during discovery can be lost
            reply = service.call_async(GetState.Request())
            if self.spin(0.5, reply.done) and reply.result().current_state.label == label:
                return
            self.spin(0.1)
        raise AssertionError(f"{node} never became {label}")

    def transition(self, node, number):
        request = ChangeState.Request()
        request.transition.id = number
        return self.call(ChangeState, f"{node}/change_state", transition=request.transition).success
