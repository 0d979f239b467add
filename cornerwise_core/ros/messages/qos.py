"""Qualities of service, as Nav2 and tf2 use them."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Best effort hears publishers of either kind.
SENSOR = QoSProfile(depth=2, reliability=ReliabilityPolicy.BEST_EFFORT)
SHARED_SENSOR = QoSProfile(depth=8, reliability=ReliabilityPolicy.BEST_EFFORT)  # several sensors share one topic
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# On a reliable stream, one lost beat would hold up the rest until it is repaired.
HEARTBEATS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
