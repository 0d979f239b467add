"""Runs a scenario on a real ROS graph, with each node in its own process."""
