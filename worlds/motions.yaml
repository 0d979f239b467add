# Motion commands with no map: a line, a crooked wall, a pose fix from a flat wall, an arc, a detour and a back-up.
format: 1
name: motions
time_limit: 90
task:
  route: |
    Use_map from (0, 0, 0 deg).
    Keep_on following_line. When for 1 m, Exec go_straight.
    Keep_on following_right_wall. When pose_fixed by wall (5, -0.5) to (7, -0.5), Exec go_straight.
    Keep_on following_line through (0, 0, 0 deg). When past (6.5, 0, 0 deg), Exec go_straight.
    Keep_on following_left_arc radius 1 m. When turned 180 deg, Exec drive_to (3, 2).
    Exec spin_to -90 deg.
    Exec back_up 0.6 m.
robot: {start: [0, 0.1, 0.04]}
goal: {position: [3, 2.6], tolerance: 0.2}
walls:
- [-1, -0.6, 1.5, -0.6]
- [1.5, -0.6, 2.5, -0.1]
- [2.5, -0.1, 3.5, -0.9]
- [3.5, -0.9, 4.5, -0.5]
- [4.5, -0.5, 8.5, -0.5]
- [8.5, -0.5, 8.5, 3.5]
- [8.5, 3.5, -1, 3.5]
- [-1, 3.5, -1, -0.6]
obstacles:
- {center: [4.8, 2], radius: 0.2, height: 0.7}
