# The trials of Miyata's appendix A. A sensor in the room stands in for the beacon. The goals are never used.
format: 1
name: sine  # A.6: 0.5 m/s forwards and 0.3 sin(πt/1.5) m/s sideways, for 6 s
time_limit: 11
robot: {start: [0, 0, 0], laser: {fov_deg: 360, beams: 360, range: 8}}
goal: {position: [-3, 0], tolerance: 0.1}
people:
  - radius: 0.22
    path:
      [[0, 1, 0], [1, 1, 0], [1.5, 1.25, 0.072], [2, 1.5, 0.215], [2.5, 1.75, 0.286], [3, 2, 0.215], [3.5, 2.25, 0.072],
       [4, 2.5, 0], [4.5, 2.75, 0.072], [5, 3, 0.215], [5.5, 3.25, 0.286], [6, 3.5, 0.215], [6.5, 3.75, 0.072],
       [7, 4, 0], [99, 4, 0]]
fixed_sensors: [{kind: detections, pose: [3, -3, 1.57], fov_deg: 170}]
---
format: 1
name: step  # A.7.1: they stand 1.4 m ahead, and move 0.5 m after 8 s
time_limit: 13
robot: {start: [0, 0, 0], laser: {fov_deg: 360, beams: 360, range: 8}}
goal: {position: [-3, 0], tolerance: 0.1}
people: [{radius: 0.22, path: [[0, 1.4, 0], [8, 1.4, 0], [9, 1.9, 0], [99, 1.9, 0]]}]
fixed_sensors: [{kind: detections, pose: [3, -3, 1.57], fov_deg: 170}]
---
format: 1
name: obstacle  # A.7.2: they walk round a box, which the laws would drive into
time_limit: 30
robot: {start: [0, 0, 0], laser: {fov_deg: 360, beams: 360, range: 8}}
goal: {position: [-3, 0], tolerance: 0.1}
obstacles: [{center: [2.3, 0.7], radius: 0.35, height: 0.5}]
people: [{radius: 0.22, path: [[0, 1, 0], [1, 1, 0], [6, 3, 0], [9.5, 3, 1.4], [13.5, 1.5, 2], [99, 1.5, 2]]}]
fixed_sensors: [{kind: detections, pose: [3, -3, 1.57], fov_deg: 170}]
