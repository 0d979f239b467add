# A narrow passage opens into a corridor, down which someone runs, close to the wall. The robot's own laser would see
# them too late. A sensor in the corridor sees them, so the robot waits. The second scenario's sensor is a depth camera.
format: 1
name: detections
time_limit: 40
robot: {start: [0, 0, 0]}
goal: {position: [4.5, 0], tolerance: 0.25}
walls: [[-1, 0.45, 3, 0.45], [-1, -0.45, 3, -0.45], [3, 0.45, 3, 9], [3, -0.45, 3, -6], [5.2, -6, 5.2, 9]]
people:
  - {radius: 0.22, trigger: [1.2, -1, 1.2, 1], path: [[0.6, 3.3, 8.5], [6.2, 3.3, -5.5]]}
fixed_sensors:
  - {kind: detections, pose: [5, 3, 3.14], fov_deg: 170}
---
format: 1
name: depth_camera
time_limit: 40
robot: {start: [0, 0, 0]}
goal: {position: [4.5, 0], tolerance: 0.25}
walls: [[-1, 0.45, 3, 0.45], [-1, -0.45, 3, -0.45], [3, 0.45, 3, 9], [3, -0.45, 3, -6], [5.2, -6, 5.2, 9]]
people:
  - {radius: 0.22, trigger: [1.2, -1, 1.2, 1], path: [[0.6, 3.3, 8.5], [6.2, 3.3, -5.5]]}
fixed_sensors:
  - {kind: depth, pose: [4.6, 0.2, 1.9], height: 1.5}
