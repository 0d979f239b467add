"""The `people_tracker` node."""
