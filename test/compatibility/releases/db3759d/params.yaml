# Each type of value, and each way to write a section or a name.
/**:
  ros__parameters:
    use_sim_time: true
    preset: paper
    robot:
      max_speed: 0.45
      footprint: "[[0.3, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.3, -0.2]]"
    robot_base_frame: chassis
    safety.patience: 7
controller_server:
  ros__parameters:
    local_planner:
      generators: [dwa, manoeuvres]
      speed_samples: 9
      expect_turns: true
    critics.plugins: [""]
/trolley/wall_follow_server:
  ros__parameters:
    wall_follow.sensor: sonar
trolley:
  blind_spot_layer:
    ros__parameters:
      blind_spots.creep_speed: 0.12
amcl:
  ros__parameters:
    max_particles: 800
