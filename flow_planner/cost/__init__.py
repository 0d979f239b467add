"""The cost of driving through each cell."""
