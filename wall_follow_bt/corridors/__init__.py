"""Following a corridor, and detecting its junctions."""
