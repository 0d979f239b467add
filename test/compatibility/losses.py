"""Compares two recorded surfaces. A surface may grow, but all that worked with the old one must work with the new."""

import inspect
import re
from inspect import Parameter

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
BY_KEYWORD = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def losses(section, old, new):
    """One line for each item of a section that is gone, has narrowed, or is newly required."""
    still_works = RULES.get(section, lambda *_: False)
    lines = []
    for item, was in old.items():
        if item not in new:
            lines.append(f"{item}: is gone")
        elif was != new[item] and not still_works(item, was, new[item]):
            lines.append(f"{item}: was {was}, is now {new[item]}")
    for item, now in new.items():
        is_required = now == "required" or (isinstance(now, dict) and now.get("required"))
        if is_required and item not in old and item.split()[0] in old:
            lines.append(f"{item}: is new, and is required")
    return lines


def _python(_, was, now):
    if was == "class":
        return now.startswith("(")
    if was == "read-only":
        return now == "attribute"
    if was.startswith("static ") and not now.startswith("static "):
        return False
    was, now = was.removeprefix("static "), now.removeprefix("static ")
    return was.startswith("(") and now.startswith("(") and _takes_every_call(_parameters(was), _parameters(now))


def _parameters(text):
    return list(inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters.values())


def _takes_every_call(old, new):
    positional = [each for each in new if each.kind in POSITIONAL]
    by_keyword = {each.name: each for each in new if each.kind in BY_KEYWORD}
    always_given = set()
    for index, was in enumerate(old):
        if was.kind in VARIADIC:
            if all(each.kind != was.kind for each in new):
                return False
            continue
        in_place = positional[index] if index < len(positional) else None
        now = by_keyword.get(was.name) if was.kind in BY_KEYWORD else in_place
        if now is None or (was.kind in POSITIONAL and now is not in_place):
            return False
        if was.default is Parameter.empty:
            always_given.add(now.name)
    return {each.name for each in new if each.default is Parameter.empty and each.kind not in VARIADIC} <= always_given


def _command(_, was, now):
    return (
        (was["values"] == now["values"] or (was["values"] in (0, 1) and now["values"] == "?"))
        and was.get("required", False) >= now.get("required", False)
        and was.get("repeatable", False) <= now.get("repeatable", False)
        and ("choices" not in now or ("choices" in was and set(was["choices"]) <= set(now["choices"])))
    )


def _graph(item, was, now):
    """A publisher may offer a better quality of service, and a subscription may ask for less."""
    if was.split(", ")[0] != now.split(", ")[0]:
        return False
    offered, asked = (now, was) if item.split()[1] == "publishes" else (was, now)
    return ("best effort" in offered) <= ("best effort" in asked) and ("latched" in offered) >= ("latched" in asked)


def _parameter(_, was, now):
    numbers = [re.fullmatch(r"a (whole )?number from (\S+) to (\S+) ?(.*)", each) for each in (was, now)]
    if all(numbers):
        (was_whole, low, high, unit), (is_whole, new_low, new_high, new_unit) = (each.groups() for each in numbers)
        is_as_wide = float(new_low) <= float(low) and float(high) <= float(new_high)
        return is_as_wide and unit == new_unit and bool(was_whole or not is_whole)
    for start, anything in (("one of ", "text"), ("a list of ", "a list of names")):
        if was.startswith(start) and now == anything:
            return True
        if was.startswith(start) and now.startswith(start):
            return set(was.removeprefix(start).split(", ")) <= set(now.removeprefix(start).split(", "))
    return False


RULES = {
    "python": _python,
    "commands": _command,
    "launch": lambda _, __, now: now == "optional",
    "graph": _graph,
    "parameters": _parameter,
}
