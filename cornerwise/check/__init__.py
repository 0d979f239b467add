"""Finds what is wrong with a running robot's graph. Each rule has a file, and reads only a `GraphSnapshot`."""
