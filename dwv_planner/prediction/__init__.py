"""Predicts where people will be."""
