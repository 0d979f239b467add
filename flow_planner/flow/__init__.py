"""A fluid that flows from the robot to the goal, in a band round the seed path."""
