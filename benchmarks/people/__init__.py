"""Benchmarks of perception and of driving among people."""
