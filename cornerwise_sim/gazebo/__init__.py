"""Turns a scenario into a Gazebo Harmonic world and a map_server map."""
