# After the experiment of Kawano, Ji, Yamashita and Asama, which gives no dimensions. The way to the goal leads round a
# corner. Someone walks towards that corner from the other side, seen only by a depth camera in the room.
format: 1
name: hidden_walker
time_limit: 40
robot: {start: [0, 0, 0]}
goal: {position: [5.1, 5.5], tolerance: 0.3}
walls: [[-1, 1, 4, 1], [4, 1, 4, 8], [-1, -2, 7.5, -2], [7.5, -2, 7.5, 8]]
people:
  - {radius: 0.22, trigger: [1.5, -2, 1.5, 1], path: [[0, 5.1, 7.5], [9, 5.1, -1.5]]}
fixed_sensors:
  - {kind: depth, pose: [7, 0, 2.2], height: 1.5}
