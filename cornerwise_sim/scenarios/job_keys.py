"""Reads what a scenario asks of the robot: its goals or task, the zones to keep to, and its manners."""

import logging
import math
import re

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_fields import Fields
from cornerwise_sim.scenarios.scenario import Circle, Goal, Manners, Route, SpeedZone, WallLap

_POSE_KEYS = ("position", "tolerance", "heading", "heading_tolerance")
_TASK_KEYS = ("route", "follow_wall", "distance", "sensor")
_MANNERS_KEYS = ("within", "swing", "keep", "avoid")
_SIDES = ("left", "right")
_DEFAULT_TOLERANCE = 0.25  # m
_ZONE_SPEEDS = (0.05, 5.0)  # m/s; a mask has 100 levels
# YAML joins the lines of quoted text. A step that was turned off on purpose begins its comment.
_SWALLOWED_STEP = re.compile(r"^[^#\n]*#(?![# ]*keep[ _]on).*\bkeep[ _]on\b", re.IGNORECASE | re.MULTILINE)

_log = logging.getLogger(__name__)


def read_goal(scenario: Fields) -> Goal:
    fields = scenario.section("goal", (*_POSE_KEYS, "checkpoints"))
    if "task" in scenario and ("heading" in fields or "stops" in scenario):
        raise InputError(f"{scenario.where}: a task is not told of goals; expected it with no stops and no heading")
    return _goal(fields)


def read_stops(scenario: Fields) -> tuple[Goal, ...]:
    return tuple(map(_goal, scenario.sections("stops", (*_POSE_KEYS, "wait"), size_limits.WAYPOINTS)))


def _goal(fields: Fields) -> Goal:
    heading = fields.number("heading") if "heading" in fields else None
    if heading is None and "heading_tolerance" in fields:
        raise InputError(f"{fields.where}: has a heading_tolerance but no heading")
    if heading is not None and abs(heading) > math.tau:
        fields.refuse("heading", "radians, from -6.28 to 6.28")
    if (heading_tolerance := fields.positive("heading_tolerance", Goal.heading_tolerance)) > math.pi / 2:
        fields.refuse("heading_tolerance", "radians, up to 1.57")
    if (wait := fields.number("wait", 0.0)) < 0:
        fields.refuse("wait", "0 or more seconds")
    position = fields.vector("position", "x, y")
    tolerance = fields.positive("tolerance", _DEFAULT_TOLERANCE)
    return Goal(position, tolerance, fields.table("checkpoints", "x, y"), heading, heading_tolerance, wait)


def read_keep_out(scenario: Fields) -> tuple[Floats, ...]:
    return tuple(map(_corners, scenario.sections("keep_out", ("polygon",), size_limits.ZONES)))


def read_speed_zones(scenario: Fields) -> tuple[SpeedZone, ...]:
    return tuple(map(_speed_zone, scenario.sections("speed_zones", ("polygon", "max_speed"), size_limits.ZONES)))


def _speed_zone(fields: Fields) -> SpeedZone:
    lowest, highest = _ZONE_SPEEDS
    if not lowest <= (speed := fields.number("max_speed")) <= highest:
        fields.refuse("max_speed", f"a number from {lowest:g} to {highest:g} m/s")
    return SpeedZone(_corners(fields), speed)


def _corners(zone: Fields) -> Floats:
    return zone.table("polygon", "x, y", 3, size_limits.OUTLINE_CORNERS)


def read_task(scenario: Fields) -> Route | WallLap | None:
    if "task" not in scenario:
        return None
    fields = scenario.section("task", _TASK_KEYS)
    if ("route" in fields) == ("follow_wall" in fields):
        raise InputError(f"{fields.where}: expected either route or follow_wall")
    if "route" in fields:
        if _SWALLOWED_STEP.search(text := fields.text("route")):
            _log.warning("%s: a comment in the route hides a step; write `route: |` to keep its lines", fields.where)
        return Route(text)
    side = fields.choice("follow_wall", _SIDES)
    sensor = fields.choice("sensor", ("sonar", "laser"))
    return WallLap(side, fields.positive("distance"), sensor)


def read_manners(scenario: Fields) -> Manners:
    if "manners" not in scenario:
        return Manners()
    fields = scenario.section("manners", _MANNERS_KEYS)
    avoid = fields.section("avoid", ("center", "radius")) if "avoid" in fields else None
    return Manners(
        within=fields.positive("within") if "within" in fields else math.inf,
        swing_deg=fields.positive("swing") if "swing" in fields else math.inf,
        keep=fields.choice("keep", _SIDES, ""),
        avoid=None if avoid is None else Circle(avoid.vector("center", "x, y"), avoid.positive("radius")),
    )
