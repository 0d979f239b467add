"""Benchmarks of wall and corridor following."""
