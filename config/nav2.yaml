# Nav2's stock nodes, as gazebo.launch.py and robot.launch.py start them. Your `params_file` goes on top.
# Frames, sensor topics and speed limits are not here: they are worked out from the robot's own parameters.

lifecycle_manager_navigation:
  ros__parameters:
    # A server gets half of this for its first heartbeat. It is velocity_timeout that stops the robot if one dies.
    # Configuring has no deadline, so the minutes of compiling at the first start do no harm.
    bond_timeout: 10.0

bt_navigator:
  ros__parameters:
    # In milliseconds. A goal that is acknowledged late ends the trip, and Nav2's 20 is short for Python.
    default_server_timeout: 1000
    default_cancel_timeout: 1000
    wait_for_service_timeout: 10000

velocity_smoother:
  ros__parameters:
    # If a controller dies, braking begins within one period after this. Gazebo's drive has no time-out of its own.
    velocity_timeout: 0.25
    smoothing_frequency: 50.0  # a command waits for the next tick
    feedback: OPEN_LOOP

collision_monitor:
  ros__parameters:
    cmd_vel_in_topic: cmd_vel_smoothed
    cmd_vel_out_topic: cmd_vel  # a Kobuki's driver reads commands/velocity
    transform_tolerance: 0.2
    source_timeout: 0.5
    polygons: [FootprintApproach]
    FootprintApproach:
      type: polygon
      action_type: approach
      footprint_topic: local_costmap/published_footprint
      simulation_time_step: 0.05
      min_points: 6

behavior_server:
  ros__parameters:
    cycle_frequency: 20.0  # well inside velocity_timeout
    behavior_plugins: [spin, backup, drive_on_heading, wait]
    spin:
      plugin: "nav2_behaviors::Spin"
    backup:
      plugin: "nav2_behaviors::BackUp"
    drive_on_heading:
      plugin: "nav2_behaviors::DriveOnHeading"
    wait:
      plugin: "nav2_behaviors::Wait"

smoother_server:
  ros__parameters:
    smoother_plugins: [simple_smoother]
    simple_smoother:
      plugin: "nav2_smoother::SimpleSmoother"

amcl:
  ros__parameters:
    robot_model_type: "nav2_amcl::DifferentialMotionModel"
    laser_model_type: likelihood_field
    max_beams: 120  # people hide many of them
    update_min_d: 0.1
    update_min_a: 0.1

slam_toolbox:
  ros__parameters:
    resolution: 0.05
    map_update_interval: 2.0
    minimum_travel_distance: 0.3
    minimum_travel_heading: 0.3
