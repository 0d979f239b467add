"""The embedded simulator. Its public interfaces are the scenario format and the `simulator` node."""
