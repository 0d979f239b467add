"""Decides what to do about each person, holds that decision, and carries it out smoothly."""
