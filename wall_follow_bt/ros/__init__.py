"""The `wall_follow_server` and `camera_range_sensor` nodes."""
