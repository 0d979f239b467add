"""When the robot must stop or slow down because of its inputs. Needs no ROS: time is passed in."""
