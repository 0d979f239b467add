"""Footprints, grids, paths, traces and transforms."""
