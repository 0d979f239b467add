"""A perfect robot among walls, driven by a Stack, with a laser whose timing a test chooses. Time is passed in."""

from collections import deque
from dataclasses import replace

import numpy as np

from cornerwise import Stack
from cornerwise_core import Pose, Settings, Twist
from support.worlds import box, scan_of, wall_map

CORRIDOR = box(-1, -1, 30, 1)


class BenchRobot:
    """`latency` is from a scan's stamp to its arrival. Set `is_scanning` or `is_covered` to cause a fault."""

    def __init__(self, told=None, *, walls=CORRIDOR, discs=(), scan_period=0.1, latency=0.0, period=0.05):
        self.stack = Stack(Settings(overrides=told or {}), wall_map(walls))
        self.walls = walls
        self.discs = discs  # that move with the robot
        self.scan_period = scan_period
        self.latency = latency
        self.period = period
        self.is_scanning = True
        self.is_covered = False
        self.covered_reading = np.nan
        self.time = 0.0
        self.pose = Pose()
        self.velocity = Twist()
        self._next_scan = 0.0
        self._on_the_way = deque()

    def run(self, seconds):
        """The speed that was commanded in each control cycle."""
        return np.array([self.step().speed for _ in range(round(seconds / self.period))])

    def step(self):
        if self.time >= self._next_scan - 1e-9:
            self._next_scan = max(self._next_scan + self.scan_period, self.time)
            if self.is_scanning:
                self._on_the_way.append((self._scan(), self.pose))
        while self._on_the_way and self._on_the_way[0][0].time + self.latency <= self.time + 1e-9:
            self.stack.sense(*self._on_the_way.popleft(), Pose())
        self.velocity = self.stack.step(self.time, self.pose, self.velocity, Pose())
        self.pose = self.pose.compose(Pose(self.velocity.speed * self.period, 0, self.velocity.turn_rate * self.period))
        self.time += self.period
        return self.velocity

    def _scan(self):
        discs = [(*self.pose.apply(np.array([x, y], float)), radius) for x, y, radius in self.discs]
        scan = scan_of(self.walls, discs, self.pose, self.time, beams=360, source="scan")
        return replace(scan, ranges=np.full(360, self.covered_reading)) if self.is_covered else scan
