"""The publishers, subscribers and services that several nodes share."""
