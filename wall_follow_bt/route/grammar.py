"""The words and the grammar of the route language: Ando's section 8.2, and the motion commands of table 3.1."""

import functools
import re
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from cornerwise_core.errors import InputError, suggest

JOBS = ("going_along_corridor", "following_left_wall", "following_right_wall")
WALLS = ("left_wall", "no_left_wall", "right_wall", "no_right_wall", "front_wall", "no_front_wall")
ACTIONS = ("stop", "turn_left", "turn_right", "go_straight")
ORDINALS = "1st, 2nd, 3rd, ..."

_KEYWORDS = {
    "_KEEP_ON": ("Keep_on",),
    "JOB": JOBS,
    "_LINE": ("following_line",),
    "ARC": ("following_left_arc", "following_right_arc"),
    "_RADIUS": ("radius",),
    "_THROUGH": ("through",),
    "DETOUR": JOBS[1:],
    "RELATIVE": ("relative",),
    "_WHEN": ("When",),
    "WALL": WALLS,
    "_PAST": ("past",),
    "TURNED": ("turned",),
    "_POSE_FIXED": ("pose_fixed",),
    "_FOR": ("for",),
    "_BY_WALL": ("by wall",),
    "_TO": ("to",),
    "_METRES": ("m",),
    "_METRES_PER_SECOND": ("m/s",),
    "ANGLE_UNIT": ("deg", "°", "rad"),
    "_AND": ("and",),
    "_AT": ("at",),
    "_EXEC": ("Exec",),
    "ACTION": ACTIONS,
    "_STOP_AT": ("stop_at",),
    "_DRIVE_TO": ("drive_to",),
    "_SPIN": ("spin",),
    "_SPIN_TO": ("spin_to",),
    "_BACK_UP": ("back_up",),
    "_FIX_POSE": ("fix_pose",),
    "USE_MAP": ("Use_map",),
    "_FROM": ("from",),
}
_TRIED_FIRST = ("_STOP_AT", "_SPIN_TO")  # written with a space, these begin with another keyword
_TOKEN_DESCRIPTIONS = {
    "NUMBER": "a number",
    "SIGNED": "a number",
    "ORDINAL": ORDINALS,
    "OPEN": "'('",
    "_COMMA": "','",
    "_CLOSE": "')'",
    "_STOP": "'.'",
}
_MAX_QUOTED_LENGTH = 40  # characters of a wrong word that an error repeats
_GRAMMAR = r"""
    start: [use_map] step+
    use_map: USE_MAP [_FROM pose] _STOP
    step: _KEEP_ON _job _STOP _WHEN _trigger _COMMA? _EXEC _action _STOP
        | _EXEC _action _STOP

    _job: JOB | line | arc
    line: _LINE [_THROUGH pose]
    arc: ARC _RADIUS NUMBER _METRES [_THROUGH pose]

    _trigger: condition | past | turned | pose_fixed
    condition: _clause (_AND _clause)* (_AT ORDINAL)?
    _clause: WALL | _FOR NUMBER _METRES
    past: _PAST pose
    turned: TURNED NUMBER ANGLE_UNIT
    pose_fixed: _POSE_FIXED _BY_WALL point _TO point

    _action: ACTION | stop_at | drive_to | spin | spin_to | back_up | fix_pose
    stop_at: _STOP_AT point
    drive_to: _DRIVE_TO point [DETOUR]
    spin: _SPIN SIGNED ANGLE_UNIT
    spin_to: _SPIN_TO SIGNED ANGLE_UNIT
    back_up: _BACK_UP NUMBER _METRES [_AT NUMBER _METRES_PER_SECOND]
    fix_pose: _FIX_POSE _BY_WALL point _TO point

    point: OPEN SIGNED _METRES? _COMMA SIGNED _METRES? [_COMMA SIGNED ANGLE_UNIT] _CLOSE [RELATIVE]
    pose: OPEN SIGNED _METRES? _COMMA SIGNED _METRES? _COMMA SIGNED ANGLE_UNIT _CLOSE [RELATIVE] -> point

    NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?/i
    SIGNED: /[-+\u2212\u2013]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?/i
    ORDINAL: /[0-9]{1,6}\s*(st|nd|rd|th)(?![a-z_])/i
    OPEN: "("
    _CLOSE: ")"
    _COMMA: ","
    _STOP: "."
    %ignore /\s+/
    %ignore /#[^\n]*/
"""


def syntax_tree(text: str) -> Tree:
    """Raises InputError, with the line, the column and the words expected."""
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    parser = _parser().parse_interactive(text)
    tokens: list[Token] = []
    try:
        for token in parser.iter_parse():
            tokens.append(token)
    except UnexpectedInput as error:
        at = error.pos_in_stream or 0
        raise _syntax_error(text, at, [each for each in tokens if (each.start_pos or 0) < at]) from None
    if "$END" not in parser.accepts():
        raise _syntax_error(text, len(text.rstrip()), tokens)
    return parser.feed_eof()


@functools.cache
def _parser() -> Any:
    terminals = []
    for name, words in _KEYWORDS.items():
        # Any space will do for an underscore.
        pattern = re.sub("[_ ]", r"(?u:[\\s_]+)", "|".join(words)).replace("/", r"\/")
        terminals.append(f"{name}.{int(name in _TRIED_FIRST)}: /(?a:{pattern})(?![a-z_])/i")
    return Lark(_GRAMMAR + "\n".join(terminals), parser="lalr")


def _syntax_error(text: str, at: int, before: list[Token]) -> InputError:
    # A parser that has met a wrong word may already have closed an optional part, and would not offer it.
    parser = _parser().parse_interactive("")
    for token in before:
        parser.feed_token(token)
    accepted = parser.accepts()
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
