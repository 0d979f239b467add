# An office wing. Someone comes round the blind corner as the robot gets there, and two more cross the hall.
format: 1
name: demo
time_limit: 90
robot:
  start: [0.8, 1.2, 0.0]
goal:
  position: [2.4, 9.2]
  tolerance: 0.25
walls:
  # The corridor, which turns left into the hall.
  - [0.0, 0.0, 8.6, 0.0]
  - [8.6, 0.0, 8.6, 5.5]
  - [0.0, 0.0, 0.0, 2.4]
  - [0.0, 2.4, 6.2, 2.4]
  - [6.2, 2.4, 6.2, 5.5]
  # The hall.
  - [1.0, 5.5, 6.2, 5.5]
  - [8.6, 5.5, 12.0, 5.5]
  - [12.0, 5.5, 12.0, 10.5]
  - [1.0, 10.5, 12.0, 10.5]
  - [1.0, 5.5, 1.0, 10.5]
obstacles:
  # A trolley and a bin, which are not on the robot's map.
  - polygon: [[3.6, 7.7], [4.4, 7.5], [4.55, 8.1], [3.75, 8.3]]
  - center: [3.2, 0.75]
    radius: 0.2
    height: 0.7
people:
  - radius: 0.22
    trigger: [4.9, 0.0, 4.9, 2.4]
    path: [[0.0, 6.75, 4.9], [2.3, 6.75, 2.5], [2.7, 6.55, 2.1], [3.1, 6.1, 1.9], [8.3, 0.6, 1.9], [90, 0.6, 1.9]]
  - radius: 0.22
    trigger: [6.2, 3.3, 8.6, 3.3]
    path: [[0.0, 11.3, 6.5], [9.6, 1.7, 6.3], [90, 1.7, 6.3]]
  - radius: 0.22
    trigger: [6.2, 4.6, 8.6, 4.6]
    path: [[0.0, 3.4, 9.9], [2.0, 4.9, 9.0], [9.0, 10.2, 6.4], [90, 10.2, 6.4]]
