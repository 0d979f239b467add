"""What a node needs to drive the robot safely."""
