"""A small client for scripts."""

from cornerwise.client.progress import Progress
from cornerwise.client.robot import Robot

__all__ = ["Progress", "Robot"]
