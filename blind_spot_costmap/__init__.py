"""Where an unseen person could be, and how fast the robot may pass. Only the names here are public."""

from blind_spot_costmap.layer import BlindSpotLayer

__all__ = ["BlindSpotLayer"]
