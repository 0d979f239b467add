"""Conversions between ROS messages and the core types."""
