"""Describes each name in a package's `__all__`, and the public members of each such class."""

import ast
import dataclasses
import enum
import functools
import importlib
import inspect
import re
import sys
import textwrap
from pathlib import Path

SPECIAL_METHODS = ("__call__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


def exported_names(tree, packages):
    ours = {package.partition(".")[0] for package in packages}
    for package in sorted(packages):
        file = Path(tree, *package.split("."), "__init__.py")
        if "__all__" in file.read_text("utf-8"):  # the others need not be imported, and some need ROS
            module = importlib.import_module(package)
            assert Path(module.__file__).samefile(file), f"{package} was imported from another tree"
            for name in getattr(module, "__all__", ()):
                yield from describe(f"{package}.{name}", getattr(module, name), ours)


def describe(name, value, ours):
    """Pairs of an item and what it is. `ours` names the packages whose base classes are described in full."""
    if not inspect.isclass(value):
        yield name, signature(value) if callable(value) else "read-only"
        return
    # Users do not call a constructor that takes private arguments, as that of Plan does.
    is_made_by_users = not issubclass(value, enum.Enum) and not re.search(r"\b_", signature(value))
    yield name, signature(value) if is_made_by_users else "class"
    own = [each for each in value.__mro__ if each.__module__.partition(".")[0] in ours]
    foreign = [each for each in value.__mro__[:-1] if each not in own]
    for base in foreign:
        if base.__name__ not in ("ABC", "Generic", "ReprEnum"):  # these differ between versions of Python or py_trees
            yield f"{name} inherits {base.__name__}", "base class"
    inherited = {member for base in foreign for member in (*vars(base), *_assigned(base))}
    members = {}
    for each in reversed(own):
        members |= dict.fromkeys(_assigned(each), "attribute") | _defined(each, value)
    for member in sorted(members.keys() - inherited):
        if not member.startswith("_") or member in SPECIAL_METHODS:
            yield f"{name}.{member}", members[member]
    for field in dataclasses.fields(value) if dataclasses.is_dataclass(value) else ():
        if isinstance(field.default, enum.Enum):
            for member, about in _enum_members(type(field.default)).items():
                yield f"{name}.{field.name}.{member}", about


def signature(function, *, skip=0):
    """As in source code, with no annotations, and with `...` for each default."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[skip:]
    except ValueError:  # the constructor of a built-in exception
        return "(*args)"
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in parameters
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=...")


def _defined(base, exported):
    is_frozen = dataclasses.is_dataclass(exported) and exported.__dataclass_params__.frozen
    data = "read-only" if is_frozen or issubclass(exported, tuple) else "attribute"
    members = dict.fromkeys(inspect.get_annotations(base), data)
    for name, value in vars(base).items():
        if name in SPECIAL_METHODS and name != "__call__":
            members[name] = "special method"
        elif name.startswith("_") and name != "__call__":
            continue
        elif isinstance(value, property):
            members[name] = "attribute" if value.fset else "read-only"
        elif isinstance(value, functools.cached_property):
            members[name] = "read-only"
        elif isinstance(value, classmethod | staticmethod):
            members[name] = "static " + signature(getattr(base, name))
        else:
            members[name] = signature(value, skip=1) if inspect.isfunction(value) else data
    return members | _enum_members(base) if issubclass(base, enum.Enum) else members


def _enum_members(kind):
    return {name: f"member {member.value!r}" for name, member in kind.__members__.items()}


@functools.cache
def _assigned(kind):
    """The attributes that a class's methods set on `self`."""
    if kind.__module__ in sys.stdlib_module_names:
        return []
    return [
        node.attr
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(kind))))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
    ]
