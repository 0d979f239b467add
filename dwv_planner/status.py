"""What the robot is doing, in words for a light or a voice."""

from enum import Enum

_SETTLING_TIME = 0.4  # s


class Status(str, Enum):
    """Each value is the text that the `controller_server` node publishes."""

    IDLE = "idle"
    DRIVING = "driving"
    SLOWING_FOR_BLIND_SPOT = "slowing_for_blind_spot"
    GIVING_WAY = "giving_way"
    FOLLOWING = "following"
    WAITING_FOR_PERSON = "waiting_for_person"
    BLOCKED = "blocked"

    def __str__(self) -> str:
        return str(self.value)

    @property
    def is_held_up_by_people(self) -> bool:
        """Whether a lack of progress is due to people, so that the robot is not stuck."""
        return self in (Status.GIVING_WAY, Status.FOLLOWING, Status.WAITING_FOR_PERSON)


class SteadyStatus:
    """Passes on a status only once the last one has been untrue for a moment, so that a light does not flicker."""

    def __init__(self) -> None:
        self.status = Status.IDLE
        self._true_at = 0.0

    def update(self, time: float, status: Status) -> None:
        if status is self.status or self.status is Status.IDLE or abs(time - self._true_at) > _SETTLING_TIME:
            self.status = status
            self._true_at = time
