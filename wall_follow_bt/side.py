"""Left and right."""

from enum import IntEnum


class Side(IntEnum):
    """A side of the robot, LEFT or RIGHT. The value is the sign of y there, so multiplying by it mirrors a rule."""

    LEFT = 1
    RIGHT = -1

    @property
    def word(self) -> str:
        """The side's name in lower case."""
        return self.name.lower()
