# A cart's round: take a load on at the store, leave it at the ward, and park facing out.
# It keeps off the wet floor, goes slowly past the ward's door, and must not touch a glass screen that its laser cannot see.
format: 1
name: ward_round
time_limit: 120
robot:
  start: [1.0, 1.0, 0.0]
  footprint: [[0.45, 0.25], [-0.25, 0.25], [-0.25, -0.25], [0.45, -0.25]]
  max_speed: 1.0
  max_accel: 0.6
  max_decel: 1.2
  laser: {fov_deg: 270, beams: 540, range: 10, mount: [0.35, 0, 0]}
stops:
  - {position: [8.5, 1.0], heading: 0.0, tolerance: 0.15, wait: 3}
  - {position: [7.0, 5.0], heading: 3.14, tolerance: 0.15, wait: 2}
goal: {position: [1.2, 4.8], heading: -1.57, tolerance: 0.15, heading_tolerance: 0.1}
walls:
  - [0, 0, 10, 0]
  - [10, 0, 10, 6]
  - [10, 6, 0, 6]
  - [0, 6, 0, 0]
glass:
  - [6.0, 3.0, 8.0, 3.0]
keep_out:
  - polygon: [[3.5, 0.0], [5.0, 0.0], [5.0, 1.6], [3.5, 1.6]]
speed_zones:
  - {polygon: [[3.5, 3.5], [5.5, 3.5], [5.5, 6.0], [3.5, 6.0]], max_speed: 0.3}
