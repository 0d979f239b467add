# One lap by sonar of a sawtooth whose tips are 60 cm apart. From close by, its faces send the sound elsewhere.
format: 1
name: sawtooth
time_limit: 90
task: {follow_wall: left, distance: 0.5, sensor: sonar}
robot: {start: [1.2, -1.1, 0]}
goal:
  position: [1.2, -1.1]
  tolerance: 0.35
  checkpoints: [[2.9, -0.3], [2.1, 1.3], [1.5, 1.3], [0.9, 1.3], [0.3, 1.3], [-0.5, -0.3]]
obstacles:
- polygon: [[0, 0], [0.3, 0.8], [0.6, 0], [0.9, 0.8], [1.2, 0], [1.5, 0.8], [1.8, 0], [2.1, 0.8], [2.4, 0], [2.4, -0.6], [0, -0.6]]
