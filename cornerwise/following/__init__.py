"""Following a person."""
