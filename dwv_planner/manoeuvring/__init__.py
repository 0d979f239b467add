"""Follows the parts of a path that must be driven exactly: reversing, turns on the spot, tight places, docking."""
