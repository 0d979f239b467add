"""Finds what is wrong with a running robot's graph. Each kind of finding has a file, and reads only a `Survey`."""
