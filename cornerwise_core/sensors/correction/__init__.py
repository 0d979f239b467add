"""Corrects each laser scan for the faults of its scanner, once, before anything reads it."""
