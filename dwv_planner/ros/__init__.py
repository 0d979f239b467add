"""The `follow_path` action server."""
