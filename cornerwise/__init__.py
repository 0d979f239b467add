"""Assembles the parts: the navigator, the in-process stack, the command line and reports. No name here is public."""
