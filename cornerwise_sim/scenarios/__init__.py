"""Scenarios: their file format, and the world that each describes."""
