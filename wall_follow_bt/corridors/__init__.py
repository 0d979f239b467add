"""Following a corridor, and telling its junctions."""
