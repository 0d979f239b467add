# Describes a robot once, for every node. Copy it, and pass yours with --params.
# docs/parameters.md lists everything that can go here.
/**:
  ros__parameters:
    robot:
      radius: 0.178  # or a convex outline, such as footprint: "[[0.2, 0.15], [-0.2, 0.15], [-0.2, -0.15], [0.2, -0.15]]"
      max_speed: 0.65
      min_speed: -0.3
      max_turn_rate: 2.0
      max_accel: 1.0
      max_turn_accel: 3.0
    robot_base_frame: base_link
    odom_topic: odom
    scan_topics: [scan]
    enable_stamped_cmd_vel: false
