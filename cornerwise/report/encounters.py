"""How the robot met each person: how near it came, how fast, on which side, and who walked into whom."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cornerwise.report.motion import TICK, Motion
from cornerwise_core.geometry import Floats, Ints, lengths
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap
from cornerwise_sim.people_trace import PeopleTrace
from cornerwise_sim.scenarios.scenario import Scenario

PASSING_GAP = 2.0  # m; someone who stays further off was not passed
CLOSE_GAP = 0.25  # m

_STANDING_SPEED = 0.05  # m/s
_APPROACH_TICKS = 10  # before a contact, over which each side's approach is measured


@dataclass(frozen=True)
class Contact:
    """Each approach is the speed (m/s) at which that side's own motion closed the gap."""

    time: float
    robot_speed: float
    robot_approach: float
    person_approach: float

    def describe(self, person: int) -> str:
        by_robot = self.robot_approach > _STANDING_SPEED
        by_person = self.person_approach > _STANDING_SPEED
        if by_robot and by_person:
            return (
                f"The robot and person {person} moved into each other: "
                f"the robot at {self.robot_approach:.2f} m/s, and the person at {self.person_approach:.2f} m/s"
            )
        if by_robot:
            return f"The robot drove into person {person}, closing at {self.robot_approach:.2f} m/s"
        robot = "stood still" if self.robot_speed < _STANDING_SPEED else f"drove at {self.robot_speed:.2f} m/s"
        if by_person:
            return f"Person {person} walked into the robot at {self.person_approach:.2f} m/s, while it {robot}"
        return f"Person {person} and the robot touched, while it {robot}"


@dataclass(frozen=True, eq=False)
class Encounter:
    """The first fields are of the instant at which the two were nearest."""

    person: int  # their place in the scenario's list, from 0
    time: float
    gap: float  # m between the two outlines; negative in contact
    offset: Floats  # from the robot's centre to theirs
    side: str  # of the robot, on which they were
    robot_speed: float
    person_speed: float
    close_speed: float  # the robot's highest within CLOSE_GAP of them, while they were ahead and not overtaking
    close_time: float  # when that was
    contact: Contact | None  # the first


def encounters(scenario: Scenario, motion: Motion, people: PeopleTrace, shape: Footprint) -> Iterator[Encounter]:
    """One for each person who was there during the run."""
    for number, person in enumerate(scenario.people):
        times, _, x, y = people.rows[people.rows[:, 1] == number].T
        if len(times):
            ticks = np.flatnonzero((motion.times > times[0] - TICK / 2) & (motion.times < times[-1] + TICK / 2))
            places = np.column_stack([np.interp(motion.times[ticks], times, axis) for axis in (x, y)])
            yield _Walk(motion, ticks, places, person.radius, shape).encounter(number)


class _Walk:
    """One person's places, beside the robot's motion while they were there."""

    def __init__(self, motion: Motion, ticks: Ints, places: Floats, radius: float, shape: Footprint) -> None:
        self._times = motion.times[ticks]
        self._points = motion.points[ticks]
        self._yaws = motion.yaws[ticks]
        self._headings = motion.headings[ticks]
        self._speeds = motion.speeds[ticks]
        self._places = places
        self._radius = radius
        self._shape = shape

    def encounter(self, person: int) -> Encounter:
        offsets = self._places - self._points
        gaps = _gaps(self._shape, self._yaws, offsets) - self._radius
        velocities = np.gradient(self._places, self._times, axis=0) if len(gaps) > 1 else np.zeros((1, 2))
        is_ahead = (offsets * self._headings).sum(axis=1) > 0
        is_overtaking = (velocities * self._headings).sum(axis=1) >= self._speeds
        close_speeds = np.where((gaps < CLOSE_GAP) & is_ahead & ~is_overtaking, self._speeds, 0.0)
        nearest = gaps.argmin()
        return Encounter(
            person=person,
            time=float(self._times[nearest]),
            gap=float(gaps[nearest]),
            offset=offsets[nearest].copy(),
            side=_side(self._headings[nearest], offsets[nearest]),
            robot_speed=float(self._speeds[nearest]),
            person_speed=float(lengths(velocities)[nearest]),
            close_speed=float(close_speeds.max()),
            close_time=float(self._times[close_speeds.argmax()]),
            contact=self._contact(int(np.argmax(gaps < 0))) if gaps[nearest] < 0 else None,
        )

    def _contact(self, now: int) -> Contact:
        """The gap at contact, against what it would be if only one side were set back a little in time."""
        before = max(now - _APPROACH_TICKS, 0)
        robot = [now, before, now]
        person = [now, now, before]
        gaps = _gaps(self._shape, self._yaws[robot], self._places[person] - self._points[robot])
        approaches = (gaps[1:] - gaps[0]) / max(self._times[now] - self._times[before], TICK)
        return Contact(float(self._times[now]), float(self._speeds[now]), *approaches.tolist())


def is_left_of(direction: Floats, offset: Floats) -> bool:
    return bool(direction[0] * offset[1] > direction[1] * offset[0])


def _side(heading: Floats, offset: Floats) -> str:
    along = float(heading @ offset)
    if 2 * along**2 > offset @ offset:  # within 45 degrees of the robot's axis
        return "ahead" if along > 0 else "behind"
    return "left" if is_left_of(heading, offset) else "right"


@kernel
def _gaps(shape: Footprint, yaws: Floats, offsets: Floats) -> Floats:
    gaps = np.empty(len(yaws))
    for i in range(len(yaws)):
        gaps[i] = point_gap(shape, yaws[i], offsets[i, 0], offsets[i, 1])
    return gaps
