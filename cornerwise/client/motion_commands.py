"""The client's motion commands. Each is a route of one step, which `wall_follow_server` drives."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Literal

from cornerwise.client import arguments
from cornerwise_core.errors import InputError
from cornerwise_core.names import CAUTION_MARK

_log = logging.getLogger(__name__)


class MotionCommands(ABC):
    """Simple moves with no planner. The robot brakes for what it senses. See `Robot` for `wait` and the errors."""

    _frame: str

    @abstractmethod
    def run_route(self, text: str, *, on_step: Callable[[str], None] | None = None, wait: bool = True) -> None:
        """Follow written directions."""

    def back_up(self, distance: float, speed: float | None = None, *, wait: bool = True) -> None:
        """Reverse `distance` (m) in a straight line, at up to `speed` (m/s, positive; 0.15 by default).

        A robot that cannot see behind it goes no faster than `manoeuvre.crawl_speed`, and a warning is logged.
        """
        pace = "" if speed is None else f" at {arguments.positive('speed', speed)} m/s"
        text = f"Exec back_up {arguments.positive('distance', distance)} m{pace}."
        self.run_route(text, on_step=_log_caution, wait=wait)

    def spin(self, angle: float, *, wait: bool = True) -> None:
        """Turn on the spot by `angle` (rad; positive to the left). It may be more than half a turn."""
        self.run_route(f"Exec spin {arguments.finite('angle', angle)} rad.", wait=wait)

    def follow_line(self, distance: float, *, wait: bool = True) -> None:
        """Drive `distance` (m) straight ahead, and stop."""
        metres = arguments.positive("distance", distance)
        self.run_route(f"Keep_on following_line. When for {metres} m, Exec stop.", wait=wait)

    def follow_arc(self, radius: float, angle: float, *, wait: bool = True) -> None:
        """Drive forward on a circle of `radius` (m) through `angle` (rad; positive to the left), and stop."""
        side = "left" if arguments.finite("angle", angle) > 0 else "right"
        job = f"following_{side}_arc radius {arguments.positive('radius', radius)} m"
        self.run_route(f"Keep_on {job}. When turned {math.fabs(angle)} rad, Exec stop.", wait=wait)

    def stop_at(
        self, x: float, y: float, yaw: float | None = None, *, relative: bool = False, wait: bool = True
    ) -> None:
        """Drive directly to (`x`, `y`) (m), and turn to `yaw` (rad) if it is given. It waits for what is in the way.

        The pose is in the map frame, or with `relative` in the robot's own frame.
        """
        self.run_route(f"{self._header(relative)}Exec stop_at {_target(x, y, yaw, relative)}.", wait=wait)

    def drive_to(
        self,
        x: float,
        y: float,
        yaw: float | None = None,
        *,
        side: Literal["left", "right"] = "right",
        relative: bool = False,
        wait: bool = True,
    ) -> None:
        """As `stop_at`, but go round an obstacle with it on the robot's `side`, and then rejoin the line."""
        action = f"drive_to {_target(x, y, yaw, relative)} following_{arguments.side(side)}_wall"
        self.run_route(f"{self._header(relative)}Exec {action}.", wait=wait)

    def fix_pose(self, start: Sequence[float], end: Sequence[float], *, wait: bool = True) -> None:
        """Correct the localiser from a flat wall in the laser's view, by publishing on `initialpose`.

        The wall runs from `start` to `end`, each (x, y) in metres in the map frame, at least 1 m apart.
        """
        wall = " to ".join(_target(*arguments.pose(each)[:2]) for each in (start, end))
        self.run_route(f"{self._header(relative=False)}Exec fix_pose by wall {wall}.", wait=wait)

    def _header(self, relative: bool) -> str:
        if not relative and self._frame.rpartition("/")[2] != "map":
            raise InputError(f"this Robot's frame is {self._frame!r}; motion commands take the map's, or relative=True")
        return "" if relative else "Use_map. "


def _target(x: float, y: float, yaw: float | None = None, relative: bool = False) -> str:
    heading = "" if yaw is None else f", {arguments.finite('yaw', yaw)} rad"
    return f"({arguments.finite('x', x)}, {arguments.finite('y', y)}{heading}){' relative' if relative else ''}"


def _log_caution(step: str) -> None:
    if caution := step.partition(CAUTION_MARK)[2]:
        _log.warning("%s", caution)
