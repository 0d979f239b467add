"""Runs the stack, in one process or over ROS."""
