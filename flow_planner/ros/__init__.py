"""The `planner_server` and `ride_governor` nodes."""
