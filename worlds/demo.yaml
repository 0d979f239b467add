# An office wing. The robot passes someone head-on, slows for a blind corner as someone comes round it, and waits beside a
# door for someone who comes out.
format: 1
name: demo
time_limit: 90
robot:
  start: [-3.2, 1.2, 0.0]
goal:
  position: [7.0, 12.0]
  tolerance: 0.25
walls:
  # The corridor, which turns left and ends at a door.
  - [-4.0, 0.0, 8.6, 0.0]
  - [8.6, 0.0, 8.6, 9.5]
  - [-4.0, 0.0, -4.0, 2.4]
  - [-4.0, 2.4, 6.2, 2.4]
  - [6.2, 2.4, 6.2, 9.5]
  # The room behind the door.
  - [4.0, 9.5, 6.7, 9.5]
  - [7.7, 9.5, 11.0, 9.5]
  - [11.0, 9.5, 11.0, 14.0]
  - [4.0, 14.0, 11.0, 14.0]
  - [4.0, 9.5, 4.0, 14.0]
obstacles:
  # A trolley and a bin, which are not on the robot's map.
  - polygon: [[4.6, 11.2], [5.4, 11.0], [5.55, 11.6], [4.75, 11.8]]
  - center: [8.3, 0.3]
    radius: 0.2
    height: 0.7
people:
  - radius: 0.22
    path: [[0.0, 5.6, 1.3], [8.3, -3.6, 1.3], [90, -3.6, 1.3]]
  - radius: 0.22
    trigger: [4.9, 0.0, 4.9, 2.4]
    path: [[0.0, 6.75, 4.9], [2.3, 6.75, 2.5], [2.7, 6.55, 2.1], [3.1, 6.1, 1.9], [8.3, 0.6, 1.9], [90, 0.6, 1.9]]
  - radius: 0.22
    trigger: [6.2, 5.0, 8.6, 5.0]
    path: [[0.0, 7.2, 13.5], [4.5, 7.2, 9.0], [6.5, 6.9, 7.0], [12.5, 6.9, 1.0], [90, 6.9, 1.0]]
