# Miyata's bump trial: a wheelchair at 2 m/s meets half-round bumps, 5 cm high and 0.9 m apart.
format: 1
name: bumps
time_limit: 120
robot: {start: [1, 2, 0], radius: 0.45, max_speed: 2.0, max_accel: 2.0}
goal: {position: [44, 2], tolerance: 0.25}
walls: [[0, 0, 46, 0], [46, 0, 46, 4], [46, 4, 0, 4], [0, 4, 0, 0]]
rough: [{from: [6, 2], to: [30, 2], width: 4, height: 0.05, spacing: 0.9}]
