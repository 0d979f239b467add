# Cases A to D of Kobayashi's chapter 3. The thesis gives the speeds and what is in each world, but its floor plans only
# as pictures, so the dimensions are ours. Each hidden person is timed to meet a robot that drives on at top speed.
format: 1
name: case_a  # a right turn, with one person behind the corner
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.64}
goal: {position: [5.8, -4.5], tolerance: 0.3}
walls: [[-1, 1.5, 7.5, 1.5], [7.5, 1.5, 7.5, -6], [-1, -1, 5, -1], [5, -1, 5, -6]]
people:
  - radius: 0.22
    trigger: [3.9, -1, 3.9, 1.5]
    path: [[0, 5.45, -3.4], [2.1, 5.45, -0.8], [2.45, 5.1, -0.55], [7.3, -0.9, -0.55]]
---
format: 1
name: case_b  # the same, with a box and two more people
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.64}
goal: {position: [5.8, -4.5], tolerance: 0.3}
walls: [[-1, 1.5, 7.5, 1.5], [7.5, 1.5, 7.5, -6], [-1, -1, 5, -1], [5, -1, 5, -6]]
obstacles:
  - polygon: [[2.2, -1], [2.6, -1], [2.6, -0.5], [2.2, -0.5]]
people:
  - radius: 0.22
    path: [[0, 5, 0.9], [4.7, -0.9, 0.9]]
  - radius: 0.22
    trigger: [3.9, -1, 3.9, 1.5]
    path: [[0, 5.45, -3.4], [2.1, 5.45, -0.8], [3.6, 5.45, 1.1], [8.7, -0.9, 1.1]]
  - radius: 0.22
    trigger: [3.9, -1, 3.9, 1.5]
    path: [[0, 6.9, -5.6], [5.3, 6.9, 1.0]]
---
format: 1
name: case_c  # an L, with two low obstacles
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.56}
goal: {position: [5.8, 4.0], tolerance: 0.3}
walls: [[-1, -1.5, 7.5, -1.5], [7.5, -1.5, 7.5, 6], [-1, 1, 5, 1], [5, 1, 5, 6]]
obstacles:
  - {center: [1.8, -0.8], radius: 0.2, height: 0.4}
  - {center: [3.0, -0.9], radius: 0.2, height: 0.4}
people:
  - radius: 0.22
    trigger: [3.9, -1.5, 3.9, 1]
    path: [[0, 5.45, 3.4], [2.35, 5.45, 0.8], [2.75, 5.1, 0.55], [8.15, -0.9, 0.55]]
---
format: 1
name: case_d  # a crossroads
time_limit: 90
robot: {start: [0, 0, 0], max_speed: 0.56}
goal: {position: [10, 0], tolerance: 0.3}
walls:
  [[-1, 0.8, 5, 0.8], [5, 0.8, 5, 6], [7.4, 6, 7.4, 0.8], [7.4, 0.8, 11, 0.8],
   [-1, -1.6, 5, -1.6], [5, -1.6, 5, -6], [7.4, -6, 7.4, -1.6], [7.4, -1.6, 11, -1.6]]
people:
  - radius: 0.22
    trigger: [3.9, -1.6, 3.9, 0.8]
    path: [[0, 5.45, 3.0], [8.1, 5.45, -6.0]]
