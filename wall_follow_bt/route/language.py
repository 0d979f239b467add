"""The route language (Ando, section 8.2): its grammar, and what a route means once parsed."""

import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from lark import Lark, Token, UnexpectedInput

from cornerwise_core.errors import InputError, suggest
from cornerwise_core.io import size_limits

JOBS = ("going_along_corridor", "following_left_wall", "following_right_wall")
WALLS = ("left_wall", "no_left_wall", "right_wall", "no_right_wall", "front_wall", "no_front_wall")
ACTIONS = ("stop", "turn_left", "turn_right", "go_straight")

_KEYWORDS = {
    "_KEEP_ON": ("Keep_on",),
    "JOB": JOBS,
    "_WHEN": ("When",),
    "WALL": WALLS,
    "_FOR": ("for",),
    "_METRES": ("m",),
    "_AND": ("and",),
    "_AT": ("at",),
    "_EXEC": ("Exec",),
    "ACTION": ACTIONS,
}
_TOKEN_DESCRIPTIONS = {"NUMBER": "a number", "ORDINAL": "1st, 2nd, 3rd, ...", "_COMMA": "','", "_STOP": "'.'"}
_MAX_QUOTED_LENGTH = 40  # characters of a wrong word that an error repeats
_GRAMMAR = r"""
    start: step+
    step: _KEEP_ON JOB _STOP _WHEN _condition (_AND _condition)* (_AT ORDINAL)? _COMMA? _EXEC ACTION _STOP
    _condition: WALL | _FOR NUMBER _METRES

    NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?/i
    ORDINAL: /[0-9]{1,6}\s*(st|nd|rd|th)(?![a-z_])/i
    _COMMA: ","
    _STOP: "."
    %ignore /\s+/
    %ignore /#[^\n]*/
"""


@dataclass(frozen=True)
class Condition:
    """`walls` says which of left, right and front must have a wall (True) or none (False)."""

    walls: Mapping[str, bool]
    distance: float | None = None
    ordinal: int = 1

    def __str__(self) -> str:
        parts = [f"{'' if wall else 'no_'}{where}_wall" for where, wall in self.walls.items()]
        parts += [f"for {self.distance:g} m"] if self.distance is not None else []
        return " and ".join(parts) + (f" at {ordinal_word(self.ordinal)}" if self.ordinal > 1 else "")


@dataclass(frozen=True)
class Step:
    job: str
    condition: Condition
    action: str

    def __str__(self) -> str:
        return f"Keep_on {self.job}. When {self.condition}, Exec {self.action}."


def parse_route(text: str) -> list[Step]:
    """The steps of a route. Raises InputError, with the line, the column and the words expected."""
    size_limits.ROUTE_TEXT.check(len(text), "the text")
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    parser = _parser().parse_interactive(text)
    try:
        parser.exhaust_lexer()
    except UnexpectedInput as error:
        raise _syntax_error(text, error.pos_in_stream or 0, parser.accepts()) from None
    if "$END" not in parser.accepts():
        raise _syntax_error(text, len(text.rstrip()), parser.accepts())
    return [_step(step.children) for step in parser.feed_eof().children]


def ordinal_word(number: int) -> str:
    return f"{number}{'th' if 10 < number % 100 < 14 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


@functools.cache
def _parser() -> Any:
    # A space will do for an underscore.
    patterns = {name: "|".join(words).replace("_", r"[\s_]+") for name, words in _KEYWORDS.items()}
    return Lark(
        _GRAMMAR + "".join(f"\n{name}: /(?a:{each})(?![a-z_])/i" for name, each in patterns.items()), parser="lalr"
    )


def _syntax_error(text: str, at: int, accepted: set[str]) -> InputError:
    words = [word for name, each in _KEYWORDS.items() if name in accepted for word in each]
    *most, last = words + [meaning for name, meaning in _TOKEN_DESCRIPTIONS.items() if name in accepted]
    found = re.match(r"\w+|\S", text[at:])
    hint = suggest(found[0].lower(), words) if found else ""
    line = text.count("\n", 0, at) + 1
    column = at - text.rfind("\n", 0, at)
    problem = f"found {found[0][:_MAX_QUOTED_LENGTH]!r}" if found else "the route ends"
    expected = f"{', '.join(most)} or {last}" if most else last
    suggestion = f" ({hint})" if hint.endswith("?") else ""
    return InputError(f"line {line}, column {column}: {problem}; expected {expected}{suggestion}")


def _step(tokens: list[Token]) -> Step:
    job, *parts, action = tokens
    walls: dict[str, bool] = {}
    distance = None
    ordinal = 1
    for token in parts:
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
                _refuse(token, f"expected {_TOKEN_DESCRIPTIONS['ORDINAL']}")
            if ordinal > 1 and not walls:
                _refuse(token, "a distance comes only once, so expected a wall condition to count")
    return Step(_word(job), Condition(walls, distance, ordinal), _word(action))


def _word(token: Token) -> str:
    return re.sub(r"[\s_]+", "_", token.lower())


def _refuse(token: Token, expected: str) -> NoReturn:
    raise InputError(f"line {token.line}, column {token.column}: found {str(token)!r}; {expected}")
