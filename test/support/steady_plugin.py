"""A controller plugin that always wants the same velocity."""

from cornerwise_core import Twist


class Steady:
    def __init__(self, speed, turn_rate=0.0):
        self.command = Twist(speed, turn_rate)

    def follow(self, path, arrival):
        pass

    def compute_velocity(self, *_):
        return self.command
