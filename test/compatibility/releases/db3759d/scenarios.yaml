# Every key of format 1. Some keys exclude each other, so there are three scenarios. No value is a default.
format: 1
name: store room
time_limit: 45
reference_time: 12.5
robot:
  start: [0.5, 1.5, 0.25]
  radius: 0.21
  max_speed: 0.55
  min_speed: -0.15
  max_turn_rate: 1.4
  max_accel: 0.8
  max_turn_accel: 2.6
  laser: {fov_deg: 270, beams: 541, range: 7.5}
goal: {position: [3, 2], tolerance: 0.3, checkpoints: [[1, 1.75], [2, 2.25]]}
map: map.yaml
walls: [[0, 0.5, 3.5, 0.75]]
obstacles:
  - {center: [2, 1], radius: 0.12, height: 0.9, elevation: 0.6}
  - {polygon: [[1, 2.5], [1.5, 2.5], [1.25, 2.75]], height: 0.2}
people:
  - {radius: 0.24, trigger: [1, 0, 1, 3], path: [[0, 2.5, 2.75], [4, 2.5, 1]]}
rough:
  - {from: [1, 1.5], to: [2, 1.75], width: 0.8, height: 0.015, spacing: 0.35}
fixed_sensors:
  - {kind: depth, pose: [3.25, 2.75, -2], height: 2.1, fov_deg: 60, range: 5}
  - {kind: detections, pose: [0, 2.75, -1], fov_deg: 180}
---
format: 1
name: directions
time_limit: 30
robot: {start: [0, 0, 0], footprint: [[0.3, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.3, -0.2]]}
goal: {position: [4, 0]}
task: {route: "Keep_on going_along_corridor. When for 4 m, Exec stop."}
---
format: 1
name: lap
time_limit: 90
robot: {start: [0, 0, 0]}
goal: {position: [0, 1]}
task: {follow_wall: right, distance: 0.65, sensor: sonar}
