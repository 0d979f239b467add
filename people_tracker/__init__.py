"""Finds and follows people and other moving things in laser scans. Only the names here are public."""

from people_tracker.tracker import Tracker

__all__ = ["Tracker"]
