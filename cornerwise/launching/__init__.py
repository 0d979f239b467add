"""What the files in launch/ start. Only `description` needs `launch` and `launch_ros`; the rest is plain data."""
