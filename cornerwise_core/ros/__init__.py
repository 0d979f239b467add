"""The glue between the algorithms and rclpy. Each folder imports only those before it: messages, node, io, safety."""
