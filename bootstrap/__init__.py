"""What `./run` does before cornerwise can start. Uses the standard library only."""
