"""Follow the left wall for a metre, then follow written directions. Needs no map."""

from cornerwise import Robot

with Robot() as robot:
    robot.follow_wall("left", 1.0, speed=0.4)
    robot.run_route("Keep_on following_left_wall. When for 0.5 m, Exec stop.", on_step=print)
