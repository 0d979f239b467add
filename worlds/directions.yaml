# Written directions through a small floor, with no map: past a door recess, a bin and a first side passage.
format: 1
name: directions
time_limit: 90
task:
  route: |
    Keep_on going_along_corridor. When no_left_wall at 2nd, Exec turn_left.
    Keep_on going_along_corridor. When front_wall, Exec turn_right.
    Keep_on following_right_wall. When for 3 m, Exec stop.
robot: {start: [0, 0.2, 0.1]}
goal: {position: [12.9, 5.6], tolerance: 0.8}
walls:
- [-1, -1, -1, 1]
- [-1, -1, 2, -1]
- [2, -1, 2, -1.2]
- [2, -1.2, 2.9, -1.2]
- [2.9, -1.2, 2.9, -1]
- [2.9, -1, 13, -1]
- [13, -1, 13, 1]
- [13, 1, 11, 1]
- [11, 1, 11, 5]
- [11, 5, 15, 5]
- [15, 5, 15, 7]
- [15, 7, 6, 7]
- [6, 7, 6, 5]
- [6, 5, 9, 5]
- [9, 5, 9, 1]
- [9, 1, 5.5, 1]
- [5.5, 1, 5.5, 3.5]
- [5.5, 3.5, 4, 3.5]
- [4, 3.5, 4, 1]
- [4, 1, -1, 1]
obstacles:
- {center: [7, 0.1], radius: 0.2, height: 0.7}
