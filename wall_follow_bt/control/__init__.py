"""Steering, the pose estimate and the collision guard."""
