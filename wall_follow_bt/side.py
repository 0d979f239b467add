"""Left and right."""

from enum import IntEnum


class Side(IntEnum):
    """The value is the sign of y on that side of the robot, so multiplying by it mirrors a rule."""

    LEFT = 1
    RIGHT = -1

    @property
    def word(self) -> str:
        return self.name.lower()
