"""Benchmarks of the global planner and of ride comfort."""
