# Cases A to D of Kobayashi's chapter 3. The thesis gives the speeds and what is in each world, but its floor plans only
# as pictures, so the dimensions are ours. Each case has the encounter that the text describes: a person comes out close
# to the corner that the robot turns, timed to meet a robot that takes that corner tightly.
format: 1
name: case_a  # a right turn, with one person behind the corner
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.64}
goal: {position: [5.8, -4.5], tolerance: 0.3}
walls: [[-1, 1.5, 7.5, 1.5], [7.5, 1.5, 7.5, -6], [-1, -1, 5, -1], [5, -1, 5, -6]]
people:
  - radius: 0.22
    trigger: [3.9, -1, 3.9, 1.5]
    path: [[0, 5.35, -3.4], [2.04, 5.35, -0.85], [2.3, 5.1, -0.65], [7.1, -0.9, -0.65]]
---
format: 1
name: case_b  # the same, with a box and two more people
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.64}
goal: {position: [5.8, -4.5], tolerance: 0.3}
walls: [[-1, 1.5, 7.5, 1.5], [7.5, 1.5, 7.5, -6], [-1, -1, 5, -1], [5, -1, 5, -6]]
obstacles:
  - polygon: [[2.2, 1.0], [2.6, 1.0], [2.6, 1.5], [2.2, 1.5]]
people:
  - radius: 0.22
    path: [[0, 5, 0.7], [4.7, -0.9, 0.7]]
  - radius: 0.22
    trigger: [3.9, -1, 3.9, 1.5]
    path: [[0, 5.35, -3.4], [2.04, 5.35, -0.85], [2.3, 5.1, -0.65], [7.1, -0.9, -0.65]]
  - radius: 0.22
    trigger: [3.9, -1, 3.9, 1.5]
    path: [[0, 6.9, -5.6], [5.3, 6.9, 1.0]]
---
format: 1
name: case_c  # an L, with two low obstacles
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.56}
goal: {position: [5.8, 4.0], tolerance: 0.3}
walls: [[-1, -2, 8, -2], [8, -2, 8, 6], [-1, 1, 5, 1], [5, 1, 5, 6]]
obstacles:
  - {center: [1.8, -1.3], radius: 0.2, height: 0.4}
  - {center: [3.0, -1.4], radius: 0.2, height: 0.4}
people:
  - radius: 0.22
    trigger: [3.9, -2, 3.9, 1]
    path: [[0, 5.35, 3.4], [2.3, 5.35, 0.85], [2.59, 5.1, 0.65], [8.0, -0.9, 0.65]]
---
format: 1
name: case_d  # a left turn at a crossroads
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.56}
goal: {position: [5.8, 4.0], tolerance: 0.3}
walls:
  [[-1, 1, 5, 1], [5, 1, 5, 6], [8, 6, 8, 1], [8, 1, 11, 1],
   [-1, -2, 5, -2], [5, -2, 5, -6], [8, -6, 8, -2], [8, -2, 11, -2]]
people:
  - radius: 0.22
    trigger: [3.9, -2, 3.9, 1]
    path: [[0, 5.35, 3.4], [2.3, 5.35, 0.85], [2.59, 5.1, 0.65], [8.0, -0.9, 0.65]]
