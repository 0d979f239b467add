"""Today's public surface holds that of every recorded release."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from compatibility.exports import describe
from compatibility.losses import losses

from support.paths import ROOT

HERE = Path(__file__).parent
RELEASES = {file.parent.name: yaml.safe_load(file.read_bytes()) for file in HERE.glob("releases/*/surface.yaml")}


@pytest.fixture(scope="module")
def today():
    done = subprocess.run([sys.executable, HERE / "record.py"], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return yaml.safe_load(done.stdout)


@pytest.mark.parametrize(("release", "section"), [(name, part) for name in sorted(RELEASES) for part in RELEASES[name]])
def test_nothing_released_is_lost(today, release, section):
    lost = losses(section, RELEASES[release][section], today[section])
    assert not lost, "\n".join([f"Lost since {release}:", *lost])


def test_the_loss_of_any_one_item_is_named():
    for section, items in RELEASES["db3759d"].items():
        assert items, section
        for gone in items:
            rest = {item: about for item, about in items.items() if item != gone}
            assert losses(section, items, rest) == [f"{gone}: is gone"]


# In each row, the second form accepts all that the first does, and more.
WIDENINGS = [
    ("python", "f", "(a)", "(a, b=...)"),
    ("python", "f", "(a)", "(a=...)"),
    ("python", "f", "(a, *, b=...)", "(a, b=...)"),
    ("python", "f", "(a, *, b=...)", "(a, *, c=..., b=...)"),
    ("python", "f", "(a, /)", "(b)"),
    ("python", "f", "(a)", "(a, *rest)"),
    ("python", "f", "(a)", "static (a)"),
    ("python", "f", "read-only", "attribute"),
    ("python", "f", "class", "(a)"),
    ("commands", "sim --out", {"values": 1, "required": True}, {"values": 1}),
    ("commands", "sim --set", {"values": 1}, {"values": 1, "repeatable": True}),
    ("commands", "sim --preset", {"values": 1, "choices": ["a"]}, {"values": 1, "choices": ["a", "b"]}),
    ("commands", "sim --preset", {"values": 1, "choices": ["a"]}, {"values": 1}),
    ("launch", "sim.launch.py world", "required", "optional"),
    ("graph", "node publishes map", "a/msg/B", "a/msg/B, latched"),
    ("graph", "node publishes map", "a/msg/B, best effort", "a/msg/B"),
    ("graph", "node reads map", "a/msg/B, latched", "a/msg/B"),
    ("graph", "node reads map", "a/msg/B", "a/msg/B, best effort"),
    ("parameters", "p", "a number from 0 to 3 m", "a number from -1 to 3 m"),
    ("parameters", "p", "a number from 0 to 3", "a number from 0 to 1e+06"),
    ("parameters", "p", "a whole number from 0 to 3", "a number from 0 to 3"),
    ("parameters", "p", "one of a, b", "one of a, c, b"),
    ("parameters", "p", "one of a, b", "text"),
    ("parameters", "p", "a list of a, b", "a list of names"),
]


@pytest.mark.parametrize(("section", "item", "narrow", "wide"), WIDENINGS)
def test_an_item_may_widen_but_not_narrow(section, item, narrow, wide):
    assert losses(section, {item: narrow}, {item: wide, "another": wide}) == []
    assert losses(section, {item: wide}, {item: narrow}) == [f"{item}: was {wide}, is now {narrow}"]


@pytest.mark.parametrize(
    ("section", "was", "now"),
    [
        ("python", "(a, b)", "(b, a)"),
        ("python", "(a, b=...)", "(a, c=..., b=...)"),
        ("python", "(a, *, b=...)", "(a, *, c=...)"),
        ("python", "(a)", "(a, *, b)"),
        ("python", "read-only", "()"),
        ("python", "member 1", "member 2"),
        ("error codes", 104, 105),
        ("commands", {"values": 2}, {"values": 3}),
        ("graph", "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"),
        ("parameters", "a number from 0 to 3 m", "a number from 0 to 300 cm"),
        ("parameters", "true or false", "one of on, off"),
    ],
)
def test_a_changed_item_is_named(section, was, now):
    assert losses(section, {"item": was}, {"item": now}) == [f"item: was {was}, is now {now}"]


def test_only_a_new_command_may_require_a_new_flag():
    flag = {"values": 1, "required": True}
    new = {"sim": "command", "sim --seed": flag, "tune": "command", "tune --seed": flag}
    assert losses("commands", {"sim": "command"}, new) == ["sim --seed: is new, and is required"]


def test_a_class_is_described_with_what_it_inherits(tmp_path, monkeypatch):
    source = """
class Base(ValueError):
    def __init__(self, a: int, *, b=1):
        self.seen, self._hidden = a, b
    def step(self, time, pose=None): ...
class Child(Base):
    @property
    def age(self): ...
    @classmethod
    def make(cls, size): ...
    def _helper(self): ...
"""
    (tmp_path / "described_example.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    from described_example import Child

    assert dict(describe("Child", Child, {"described_example"})) == {
        "Child": "(a, *, b=...)",
        "Child inherits ValueError": "base class",
        "Child inherits Exception": "base class",
        "Child inherits BaseException": "base class",
        "Child.age": "read-only",
        "Child.make": "static (size)",
        "Child.seen": "attribute",
        "Child.step": "(time, pose=...)",
    }
