# A hall that six people cross and recross. Each ends where they began, so the Gazebo world loops smoothly.
format: 1
name: crowd
time_limit: 120
robot: {start: [1, 4, 0]}
goal: {position: [11, 4]}
walls:
  - [0, 0, 12, 0]
  - [12, 0, 12, 8]
  - [12, 8, 0, 8]
  - [0, 8, 0, 0]
  # Screens, so that the laser always has something to localise by.
  - [4, 0, 4, 1]
  - [8, 8, 8, 7]
obstacles:
  - polygon: [[9.6, 0.6], [11, 0.6], [11, 1.4], [9.6, 1.4]]
people:
  - {radius: 0.22, path: [[0, 2.8, 0.6], [7, 2.8, 7.4], [14, 2.8, 0.6]]}
  - {radius: 0.22, path: [[0, 4.6, 7.4], [7, 4.6, 0.6], [14, 4.6, 7.4]]}
  - {radius: 0.22, path: [[0, 6, 4], [3.5, 6, 7.4], [10.5, 6, 0.6], [14, 6, 4]]}
  - {radius: 0.22, path: [[0, 7.3, 3], [2.5, 7.3, 0.6], [9.5, 7.3, 7.4], [14, 7.3, 3]]}
  - {radius: 0.22, path: [[0, 8.8, 0.8], [7, 9.6, 7.2], [14, 8.8, 0.8]]}
  - {radius: 0.22, path: [[0, 10.2, 6.2], [7, 3.6, 5.2], [14, 10.2, 6.2]]}
