"""Reads a user's ROS parameter file, for the launch files and for the command line."""
