"""Says why the robot stands still when Nav2's collision monitor takes the robot's own posts for an obstacle."""

from cornerwise_core.ros.node.lifecycle import ManagedNode

_PERIOD = 2.0  # s


class CollisionMonitorHint:
    def __init__(self, node: ManagedNode) -> None:
        self._node = node
        self.topics_showing_the_robot: set[str] = set()
        node.add_periodic_task(_PERIOD, self._advise)

    def _advise(self) -> None:
        while self.topics_showing_the_robot:
            topic = self._node.resolve_topic_name(self.topics_showing_the_robot.pop())
            if any(each.node_name == "collision_monitor" for each in self._node.get_subscriptions_info_by_topic(topic)):
                self._node.diagnostics.warn(
                    f"{topic} has hits inside the robot's outline, for which collision_monitor will hold it still; "
                    "if they are on the robot itself, set the monitor's scan.topic to a scan filtered of them"
                )
