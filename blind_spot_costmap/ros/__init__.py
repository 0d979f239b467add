"""The `blind_spot_layer` node."""
