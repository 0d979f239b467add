"""The kinds of failure: bad input, a broken graph, and a navigation request that cannot be met."""

import difflib
from collections.abc import Iterable
from enum import IntEnum

_THROUGH_POSES_OFFSET = 100  # from a ComputePathToPose code to the same ComputePathThroughPoses code
_MIN_SIMILARITY = 0.6  # difflib's ratio, from 0 to 1
_MAX_LISTED_NAMES = 12


class InputError(ValueError):
    """A file or value from the user is wrong. The message is one line that names the cause."""


class GraphError(RuntimeError):
    """The ROS graph, or another process of ours, did not start or broke down."""


class Code(IntEnum):
    """Nav2's error codes. Planning through several poses reports the planner's codes plus 100."""

    NONE = 0
    CONTROLLER_UNKNOWN = 100
    INVALID_CONTROLLER = 101
    CONTROLLER_TF_ERROR = 102
    INVALID_PATH = 103
    PATIENCE_EXCEEDED = 104
    FAILED_TO_MAKE_PROGRESS = 105
    NO_VALID_CONTROL = 106
    CONTROLLER_TIMED_OUT = 107
    PLANNER_UNKNOWN = 200
    INVALID_PLANNER = 201
    PLANNER_TF_ERROR = 202
    START_OUTSIDE_MAP = 203
    GOAL_OUTSIDE_MAP = 204
    START_OCCUPIED = 205
    GOAL_OCCUPIED = 206
    PLANNER_TIMEOUT = 207
    NO_VALID_PATH = 208
    NO_VIAPOINTS_GIVEN = 209
    BEHAVIOUR_UNKNOWN = 720
    BEHAVIOUR_TIMEOUT = 721
    BEHAVIOUR_TF_ERROR = 722
    COLLISION_AHEAD = 723
    INVALID_INPUT = 724
    FOLLOWING_TF_ERROR = 901
    FAILED_TO_DETECT_OBJECT = 902
    FAILED_TO_CONTROL = 903
    FOLLOWING_UNKNOWN = 999

    @classmethod
    def of(cls, number: int) -> "Code":
        """The inverse of `number`. A number that Jazzy does not define gives NONE."""
        return next((code for code in cls if number in (code, code.number(through_poses=True))), cls.NONE)

    def number(self, *, through_poses: bool) -> int:
        """The value of `error_code` in an action's result."""
        return self + _THROUGH_POSES_OFFSET if through_poses and self // 100 == 2 else int(self)


class NavigationError(Exception):
    """A request failed for a reason that has a Nav2 error code.

    Attributes:
        code: The error code, an IntEnum. docs/nodes.md lists the codes.
        message: The cause in words. `str(error)` gives the same.
    """

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def nearest(word: str, valid: Iterable[str], cutoff: float = _MIN_SIMILARITY) -> str | None:
    """The valid name that is most similar to `word`, if its similarity reaches `cutoff`."""
    return next(iter(difflib.get_close_matches(word, list(valid), 1, cutoff)), None)


def suggest(word: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or the list."""
    names = sorted(valid)
    if near := nearest(word, names):
        return f"did you mean '{near}'?"
    more = ", ..." if len(names) > _MAX_LISTED_NAMES else ""
    return f"use one of {', '.join(names[:_MAX_LISTED_NAMES])}{more}"
