"""The local planner: candidate generators and critics. Only the names here are public."""

from dwv_planner.controller import Controller

__all__ = ["Controller"]
