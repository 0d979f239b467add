# Cases S1 and S2 of Kobayashi's chapter 4, with the robot of table 4.1. The thesis gives the obstacles' number and
# speeds, but their places only as pictures, so the layouts are ours.
format: 1
name: case_s1  # ten still obstacles
time_limit: 60
robot:
  {start: [0, 0, 0], max_speed: 0.55, max_turn_rate: 5, max_accel: 2, max_turn_accel: 5,
   laser: {fov_deg: 360, beams: 720, range: 12}}
goal: {position: [5, 0], tolerance: 0.3}
obstacles:
  - {center: [1.0, 0.8], radius: 0.2}
  - {center: [1.2, -0.9], radius: 0.2}
  - {center: [1.9, 0.1], radius: 0.2}
  - {center: [2.2, 1.5], radius: 0.2}
  - {center: [2.5, -1.3], radius: 0.2}
  - {center: [3.0, 0.9], radius: 0.2}
  - {center: [3.3, -0.5], radius: 0.2}
  - {center: [3.9, -1.5], radius: 0.2}
  - {center: [4.1, 0.7], radius: 0.2}
  - {center: [4.5, -0.8], radius: 0.2}
---
format: 1
name: case_s2  # ten that cross the way, at 0.3 m/s from the right and 0.25 m/s from the left
time_limit: 60
robot:
  {start: [0, 0, 0], max_speed: 0.55, max_turn_rate: 5, max_accel: 2, max_turn_accel: 5,
   laser: {fov_deg: 360, beams: 720, range: 12}}
goal: {position: [5, 0], tolerance: 0.3}
people:
  - {radius: 0.2, path: [[0, 1.2, -0.9], [60, 1.2, 17.1]]}
  - {radius: 0.2, path: [[0, 1.2, -2.7], [60, 1.2, 15.3]]}
  - {radius: 0.2, path: [[0, 2.8, -1.6], [60, 2.8, 16.4]]}
  - {radius: 0.2, path: [[0, 2.8, -3.4], [60, 2.8, 14.6]]}
  - {radius: 0.2, path: [[0, 4.4, -2.6], [60, 4.4, 15.4]]}
  - {radius: 0.2, path: [[0, 2.0, 1.1], [60, 2.0, -13.9]]}
  - {radius: 0.2, path: [[0, 2.0, 2.9], [60, 2.0, -12.1]]}
  - {radius: 0.2, path: [[0, 3.6, 0.3], [60, 3.6, -14.7]]}
  - {radius: 0.2, path: [[0, 3.6, 2.0], [60, 3.6, -13.0]]}
  - {radius: 0.2, path: [[0, 3.6, 3.7], [60, 3.6, -11.3]]}
