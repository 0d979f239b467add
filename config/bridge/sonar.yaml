# All twelve share the topic, and their frames tell them apart. Needs ros_gz 1.0.12 or later.
- topic_name: sonar
  ros_type_name: sensor_msgs/msg/Range
  gz_type_name: gz.msgs.LaserScan
  direction: GZ_TO_ROS
