"""Follow the nearest person ahead for a while, or until Ctrl-C: python examples/follow_me.py SECONDS"""

import sys

from cornerwise import Robot

with Robot() as robot:
    robot.follow_person(duration=float(sys.argv[1]))
    print(f"Followed for {robot.progress.elapsed:.0f} s")
