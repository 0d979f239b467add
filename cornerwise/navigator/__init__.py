"""The navigator: takes a goal, calls the planner and the controller, and runs the recoveries."""
