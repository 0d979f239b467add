# A corridor with a door recess, a bin and a side passage, from which someone steps out. Good for wall following too.
format: 1
name: corridor
time_limit: 120
robot: {start: [0, 0, 0]}
goal: {position: [13, 0]}
walls:
  - [-1, -1, -1, 1]
  - [-1, -1, 2, -1]
  - [2, -1, 2, -1.3]
  - [2, -1.3, 2.9, -1.3]
  - [2.9, -1.3, 2.9, -1]
  - [2.9, -1, 14, -1]
  - [14, -1, 14, 1]
  - [14, 1, 8.5, 1]
  - [8.5, 1, 8.5, 5]
  - [8.5, 5, 6.5, 5]
  - [6.5, 5, 6.5, 1]
  - [6.5, 1, -1, 1]
obstacles:
  - {center: [4.5, -0.7], radius: 0.2, height: 0.7}
people:
  - radius: 0.22
    path: [[0, 7.9, 4.5], [4, 7.9, 0.55], [8, 12, 0.55], [12, 7.9, 0.55], [16, 7.9, 4.5]]
