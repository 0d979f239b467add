"""The `controller_server` node: the local planner, with the trajectory tracker beside it."""
