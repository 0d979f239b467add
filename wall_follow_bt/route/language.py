"""From a route's text to its steps, with the checks that the grammar cannot make."""

import math
import re
from typing import Any, NoReturn

from lark import Token, Tree

from cornerwise_core.errors import InputError
from cornerwise_core.io import size_limits
from wall_follow_bt.behaviours.correction import MIN_WALL_LENGTH
from wall_follow_bt.route import steps
from wall_follow_bt.route.grammar import ORDINALS, syntax_tree
from wall_follow_bt.route.steps import Condition, Route, Step, Target
from wall_follow_bt.side import Side

_MAX_NUMBER = 1e7  # of a coordinate, a length or an angle; UTM coordinates fit


def parse_route(text: str) -> Route:
    """Raises InputError, with the line, the column and what was expected there."""
    size_limits.ROUTE_TEXT.check(len(text), "the text")
    parts: list[Any] = syntax_tree(text).children
    header, *body = parts
    start = None
    if header and (pose := header.children[1]):
        start = _target(pose, may_be_relative=False)
    return Route([_step(*each.children) for each in body], header is not None, start)


def _step(*parts: Any) -> Step:
    if len(parts) == 1:
        if (action := _action(parts[0])) == "go_straight":
            _refuse(parts[0], "expected Keep_on and When before it, to say how far")
        return Step(None, None, action)
    job = _job(parts[0])
    return Step(job, _trigger(parts[1], job), _action(parts[2]))


def _job(part: Any) -> steps.Job:
    if isinstance(part, Token):
        return _word(part)
    *arc, pose = part.children
    through = _target(pose) if pose else steps.HERE
    return steps.Arc(_side(arc[0]), _positive(arc[1]), through) if arc else steps.Line(through)


def _trigger(part: Any, job: steps.Job) -> steps.Trigger:
    first, *rest = part.children
    if part.data == "past":
        return steps.Past(_target(first))
    if part.data == "pose_fixed":
        return steps.PoseFixed(*_wall(first, *rest))
    if part.data == "turned":
        if not isinstance(job, steps.Arc):
            _refuse(first, "only an arc turns by a set angle, so expected for or past")
        return steps.Turned(_angle(*rest))
    if isinstance(job, steps.Arc) and (walls := [each for each in part.children if each.type == "WALL"]):
        _refuse(walls[0], "an arc does not keep to a corridor, so expected for, turned or past")
    return _condition(part.children)


def _condition(tokens: list[Token]) -> Condition:
    walls: dict[str, bool] = {}
    distance = None
    ordinal = 1
    for token in tokens:
        if token.type == "WALL":
            *negation, where, _ = _word(token).split("_")
            if walls.setdefault(where, not negation) == bool(negation):
                _refuse(token, f"expected {where}_wall or no_{where}_wall, not both")
        elif token.type == "NUMBER":
            if distance is not None or not math.isfinite(float(token)):
                _refuse(token, "expected one finite distance in a step")
            distance = float(token)
        else:
            ordinal = int(token[:-2].strip())
            if ordinal < 1:
                _refuse(token, f"expected {ORDINALS}")
            if ordinal > 1 and not walls:
                _refuse(token, "a distance comes only once, so expected a wall condition to count")
    return Condition(walls, distance, ordinal)


def _action(part: Any) -> steps.Action:
    if isinstance(part, Token):
        return _word(part)
    match part.data, *part.children:
        case "stop_at", point:
            return steps.Approach(_target(point))
        case "drive_to", point, side:
            return steps.Approach(_target(point), _side(side) if side else Side.RIGHT)
        case "back_up", distance, speed:
            return steps.Reverse(_positive(distance), _positive(speed) if speed else None)
        case "fix_pose", start, end:
            return steps.Fix(*_wall(start, end))
    return steps.Rotation(_angle(*part.children), is_heading=part.data == "spin_to")


def _target(point: Tree, *, may_be_relative: bool = True) -> Target:
    parts: list[Any] = point.children
    _, x, y, angle, unit, relative = parts
    if relative and not may_be_relative:
        _refuse(relative, "expected a fixed place here, so remove that word")
    return Target(_number(x), _number(y), _angle(angle, unit) if angle else None, relative is not None)


def _wall(*ends: Any) -> tuple[Target, Target]:
    for each in ends:
        if heading := each.children[3]:
            _refuse(heading, "expected the end of a wall as (x, y), with no heading")
    start, end = (_target(each, may_be_relative=False) for each in ends)
    if (length := start.pose.distance_to(end.pose)) < MIN_WALL_LENGTH:
        _refuse(ends[1].children[0], f"the wall is {length:.3g} m long; expected {MIN_WALL_LENGTH:g} m or more")
    return start, end


def _angle(number: Token, unit: Token) -> float:
    return _number(number) if _word(unit) == "rad" else math.radians(_number(number))


def _positive(token: Token) -> float:
    if not (value := _number(token)) > 0:
        _refuse(token, "expected a number above 0")
    return value


def _number(token: Token) -> float:
    value = float(re.sub("[\u2212\u2013]", "-", token))  # word processors make these of a minus sign
    if abs(value) > _MAX_NUMBER:
        _refuse(token, f"expected a number within ±{_MAX_NUMBER:,.0f}")
    return value


def _side(token: Token) -> Side:
    return Side.LEFT if "left" in _word(token) else Side.RIGHT


def _word(token: Token) -> str:
    return re.sub(r"[\s_]+", "_", token.lower())


def _refuse(token: Token, expected: str) -> NoReturn:
    raise InputError(f"line {token.line}, column {token.column}: found {str(token)!r}; {expected}")
