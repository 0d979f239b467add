"""Sensor readings in standard forms, and their filters."""
