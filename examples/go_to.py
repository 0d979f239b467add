"""Drive to a place on the map, and show how far there is to go: python examples/go_to.py X Y"""

import sys

from cornerwise import Robot
from cornerwise_core import NavigationError

x, y = map(float, sys.argv[1:])

with Robot() as robot:
    robot.go_to(x, y, wait=False)
    try:
        while not robot.wait(timeout=1.0):
            if remaining := robot.progress.remaining:
                print(f"{remaining:.1f} m to go")
    except NavigationError as error:
        sys.exit(f"Gave up with error {error.code:d}: {error}")
    print("Arrived")
