"""Ride comfort by ISO 2631-1, and a speed limit that keeps it (Miyata 2007, section 3.2)."""
