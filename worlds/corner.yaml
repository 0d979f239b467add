# A blind corner, round which two people keep coming. Each ends where they began, so the Gazebo world loops smoothly.
format: 1
name: corner
time_limit: 120
robot: {start: [0.8, 1.2, 0]}
goal: {position: [7.4, 9]}
walls:
  - [0, 0, 8.6, 0]
  - [8.6, 0, 8.6, 10]
  - [8.6, 10, 6.2, 10]
  - [6.2, 10, 6.2, 2.4]
  - [6.2, 2.4, 0, 2.4]
  - [0, 2.4, 0, 0]
obstacles:
  - {center: [3.2, 0.4], radius: 0.2, height: 0.7}
people:
  - radius: 0.22
    path: [[0, 6.7, 8], [6, 6.7, 1.9], [10, 2.5, 1.9], [14, 6.7, 1.9], [20, 6.7, 8]]
  - radius: 0.22
    path: [[0, 4.5, 0.5], [3, 8.1, 0.5], [10, 8.1, 8], [17, 8.1, 0.5], [20, 4.5, 0.5]]
