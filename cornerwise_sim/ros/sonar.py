"""The simulator's sonar ring on ROS: Range messages on `sonar`, each in the frame of its transducer."""

from sensor_msgs.msg import Range
from tf2_msgs.msg import TFMessage

from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_sim.simulation import Simulation


class SonarTopic:
    def __init__(self, node: ManagedNode, simulation: Simulation) -> None:
        self._node = node
        self._simulation = simulation
        self._ranges = node.create_publisher(Range, "sonar", 2 * len(simulation.sonar.mounts))
        base = node.header(node.names.robot_base_frame)
        links = [convert.link_message(base, frame, mount) for frame, mount in simulation.sonar.mounts.items()]
        for link in links:
            link.transform.translation.z = simulation.sonar.height
        node.create_publisher(TFMessage, "tf_static", qos.LATCHED).publish(TFMessage(transforms=links))

    def publish(self) -> None:
        """Fires half of the ring, if anything listens."""
        if not self._ranges.get_subscription_count():
            return
        params = self._simulation.sonar.params
        for echo in self._simulation.echoes():
            message = Range(header=self._node.header(echo.source), radiation_type=Range.ULTRASOUND, range=echo.range)
            message.field_of_view = params.beam_width
            message.min_range = params.min_range
            message.max_range = params.max_range
            self._ranges.publish(message)
