"""The embedded simulator. Its public faces are the scenario format and the `simulator` node."""
