"""Drive with no ROS, in a simulator of your own: python examples/own_simulator.py"""

import math

import numpy as np

from cornerwise import Stack
from cornerwise_core import Pose, Scan, Settings, Twist

PERIOD = 0.05  # s, for the default `controller_frequency` of 20 Hz
BEAMS = np.linspace(-math.pi, math.pi, 360, endpoint=False)
PILLAR = 2.0 + 0.1j  # its centre, as x + iy
PILLAR_RADIUS = 0.3  # m


def laser(time: float, pose: Pose) -> Scan:
    """The world is one pillar. A beam that misses it has the range inf."""
    centre = (PILLAR - complex(pose.x, pose.y)) * np.exp(-1j * (pose.yaw + BEAMS))
    hits = (centre.real > 0) & (np.abs(centre.imag) < PILLAR_RADIUS)
    ranges = np.full(len(BEAMS), np.inf)
    ranges[hits] = centre.real[hits] - np.sqrt(PILLAR_RADIUS**2 - centre.imag[hits] ** 2)
    return Scan.from_driver(time, pose, BEAMS[0], BEAMS[1] - BEAMS[0], ranges, (0.05, 8.0))


stack = Stack(Settings("default", {"robot.radius": 0.2, "robot.command_delay": 0.0}))
stack.navigate([Pose(4.0, 0.0, 0.0)])

time = 0.0
pose = Pose()
velocity = Twist()
odom_in_map = Pose()  # this odometry never drifts
while stack.has_goal:
    stack.sense(laser(time, pose), pose, odom_in_map)
    velocity = stack.step(time, pose, velocity, odom_in_map)
    pose = pose.compose(Pose(velocity.speed * PERIOD, 0.0, velocity.turn_rate * PERIOD))
    time += PERIOD
print(f"Arrived at ({pose.x:.1f}, {pose.y:.1f}) after {time:.1f} s")
