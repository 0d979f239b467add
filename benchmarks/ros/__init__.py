"""Benchmarks on a real ROS graph."""
