"""The glue between the algorithms and rclpy. Only `node.py` files and their helpers import it."""
