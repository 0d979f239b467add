"""What the robot knows of its surroundings, from laser or sonar."""
