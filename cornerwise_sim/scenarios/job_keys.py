"""Reads what a scenario asks of the robot: its goal or task, and its manners."""

import math

from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_fields import Fields
from cornerwise_sim.scenarios.scenario import Circle, Goal, Manners, Route, WallLap

_GOAL_KEYS = ("position", "tolerance", "checkpoints")
_TASK_KEYS = ("route", "follow_wall", "distance", "sensor")
_MANNERS_KEYS = ("within", "swing", "keep", "avoid")
_SIDES = ("left", "right")
_DEFAULT_TOLERANCE = 0.25  # m


def read_goal(scenario: Fields) -> Goal:
    fields = scenario.section("goal", _GOAL_KEYS)
    tolerance = fields.positive("tolerance", _DEFAULT_TOLERANCE)
    return Goal(fields.vector("position", "x, y"), tolerance, fields.table("checkpoints", "x, y"))


def read_task(scenario: Fields) -> Route | WallLap | None:
    if "task" not in scenario:
        return None
    fields = scenario.section("task", _TASK_KEYS)
    if ("route" in fields) == ("follow_wall" in fields):
        raise InputError(f"{fields.where}: expected either route or follow_wall")
    if "route" in fields:
        return Route(fields.text("route"))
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
