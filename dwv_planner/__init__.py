"""The local planner: candidate generators and critics. Only the names here are public."""

from dwv_planner.controller import Controller
from dwv_planner.status import Status

__all__ = ["Controller", "Status"]
