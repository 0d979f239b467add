"""For every parser: valid input means the same however it is spelled, and any input is read or refused."""

import contextlib
import dataclasses
import gzip
import io
import json
import math
import string

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from cornerwise.parameters.command_line import resolve
from cornerwise.replay import read_log
from cornerwise.runner.in_process import stack_for
from cornerwise.settings import SPECS, for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import read_text
from cornerwise_core.maps import load_map
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Simulation
from support.worlds import document
from wall_follow_bt.route.language import parse_route

ROUTE = "Keep_on going_along_corridor.\nWhen no_left_wall and for 2.5 m at 2nd, Exec turn_left.\n"
SCENARIO = document(
    reference_time=7.0,
    robot={"footprint": [[0.2, 0.1], [-0.2, 0.1], [0, -0.2]], "max_speed": 1.0, "laser": {"beams": 90, "range": 4.0}},
    obstacles=[{"center": [3, 3], "radius": 0.25}, {"polygon": [[3, 1], [4, 1], [4, 0.5]], "height": 2.0}],
    people=[{"radius": 0.2, "path": [[0, 5, 3.5], [3, 5, 0.5]], "trigger": [3, 0, 3, 4]}],
    glass=[[4, 0, 4, 0.5]],
    keep_out=[{"polygon": [[2, 0], [3, 0], [3, 0.5]]}],
    speed_zones=[{"polygon": [[2, 3], [3, 3], [3, 4]], "max_speed": 0.25}],
    manners={"within": 20, "keep": "left", "avoid": {"center": [3, 2.5], "radius": 0.5}},
    fixed_sensors=[{"kind": "depth", "pose": [1, 3, 0]}],
    rough=[{"from": [2, 2], "to": [4, 2], "width": 1, "height": 0.01, "spacing": 0.5}],
    task={"follow_wall": "left", "distance": 0.5, "sensor": "laser"},
)
MAP = {"image": "map.png", "resolution": 0.05, "origin": [1, -2.5, 0], "negate": 1, "mode": "scale"}
MAP |= {"free_thresh": 0.25, "occupied_thresh": 0.65}
VALUES = {"preset": "paper", "robot": {"radius": 0.25}, "sim.seed": 3, "scan_topics": ["a"], "autostart": True}
PARAMS = {"/**": {"ros__parameters": VALUES}}
CHOICES = ("depth", "left", "laser", "scale", "paper")
LOG = "# a log\n" + "".join(f"FLASER 4 1 2.5 81.9 3 {x} 0 0.5 {x} 0 0.5 {10 + x} host 0\nODOM 0 0\n" for x in range(3))
TRACE = "t,x,y,yaw,v,w\n0,1,2,0,0,0\n0.05,1.5,2,0.25,0.5,-1\n"


def read_scenario(file):
    (scenario,) = load_scenarios(file)
    Simulation(scenario)
    if scenario.task:
        stack_for(scenario, for_scenario(Settings(), scenario))
    return dataclasses.replace(scenario, file=None)


READERS = {
    "scenario": (SCENARIO, read_scenario),
    "map": (MAP, load_map),
    "params": (PARAMS, lambda file: resolve(None, file, [])),
    "route": (ROUTE, lambda file: parse_route(read_text(file))),
    "log": (LOG, lambda file: list(read_log(file, Settings()))),
    "trace": (TRACE, Trace.load),
}
TREES = [kind for kind, (sample, _) in READERS.items() if isinstance(sample, dict)]

randoms = st.randoms(use_true_random=True)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"])
newlines = st.sampled_from(["\n", "\r\n", "\r"])
odd = st.sampled_from([0, -1, 1e-320, 1e11, 1e300, 10**400, "nan", "", "\0", "~nobody/x", "/" + "n" * 300, [], {}])
scraps = st.sampled_from([*"[]{}:,-#&*!|'\"\n\t\x1c\0. 09", "\n---\n", "<<: ", "!!int ", "nan", "1e999", "9" * 30])
anything = odd | st.recursive(
    odd | st.none() | st.booleans() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(string.printable, max_size=3), inner),
    max_leaves=6,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parsers")
    Image.fromarray(np.arange(0, 256, 16, np.uint8).reshape(4, 4)).save(folder / "map.png")
    return folder


def read(folder, kind, data):
    (folder / "input").write_bytes(data.encode() if isinstance(data, str) else data)
    return meaning(READERS[kind][1](folder / "input"))


def read_or_refuse(folder, kind, data):
    """Any other exception fails the test."""
    try:
        return read(folder, kind, data)
    except InputError as error:
        return str(error)


def meaning(value):
    """In a form that compares by value."""
    if dataclasses.is_dataclass(value):
        return [meaning(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple | np.ndarray):
        return [meaning(each) for each in value]
    if isinstance(value, dict):
        return {key: meaning(json.loads(each) if key == "robot.footprint" else each) for key, each in value.items()}
    return "nan" if isinstance(value, float) and math.isnan(value) else value


def text_of(kind):
    sample = READERS[kind][0]
    return sample if isinstance(sample, str) else json.dumps(sample, indent=1)


def any_case(text, random):
    return random.choice([text, text.upper(), text.title()])


def respelled(value, random):
    """As YAML, with keys in any order and case, and numbers in any notation."""
    if isinstance(value, dict):
        pairs = [f"{any_case(key, random)}: {respelled(each, random)}" for key, each in value.items()]
        return "{" + random.choice([", ", ",  # a comment\n "]).join(random.sample(pairs, len(pairs))) + "}"
    if isinstance(value, list):
        return f"[{', '.join(respelled(each, random) for each in value)}]"
    if isinstance(value, bool) or value in CHOICES:
        return any_case(str(value), random)
    if isinstance(value, str):
        return random.choice([value, f"'{value}'"])
    return random.choice([f"{value:g}", f"{value:.3f}", f"{value:+g}", f"{value:E}", f"{value * 100:g}e-2"])


def places(tree, above=()):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree) if isinstance(tree, list) else ():
        yield (*above, key)
        yield from places(value, (*above, key))


@pytest.mark.parametrize("kind", READERS)
@given(random=randoms, encoding=encodings, newline=newlines)
def test_spelling_and_encoding_do_not_change_the_meaning(folder, kind, random, encoding, newline):
    sample = READERS[kind][0]
    text = respelled(sample, random) if kind in TREES else any_case(sample, random).replace(" ", " \t")
    data = (random.choice(["", "\n"]) + text + random.choice(["", "\n\n"])).replace("\n", newline).encode(encoding)
    packed = gzip.compress(data) if kind == "log" and random.random() < 0.5 else data
    assert read(folder, kind, packed) == read(folder, kind, text_of(kind))


@pytest.mark.parametrize("kind", READERS)
@given(random=randoms, added=st.lists(scraps.map(str.encode) | st.binary(max_size=3), min_size=1, max_size=3))
def test_damaged_text_is_read_or_refused(folder, kind, random, added):
    data = text_of(kind).encode()
    for scrap in added:
        at = random.randrange(len(data) + 1)
        data = data[:at] + scrap + data[at + random.choice([0, 1, 1, 3, 10_000]) :]
    assert read_or_refuse(folder, kind, data)


@pytest.mark.parametrize("kind", TREES)
@given(random=randoms, value=anything)
def test_any_value_in_any_place_is_read_or_refused(folder, kind, random, value):
    parent = tree = json.loads(text_of(kind))
    *above, key = random.choice(list(places(tree)))
    for step in above:
        parent = parent[step]
    parent[key] = value
    assert read_or_refuse(folder, kind, json.dumps(tree))


@pytest.mark.parametrize("suffix", ["pgm", "png", "bmp"])
@given(random=randoms, added=st.binary(max_size=3))
def test_a_damaged_image_is_read_or_refused(folder, suffix, random, added):
    Image.open(folder / "map.png").save(image := io.BytesIO(), Image.registered_extensions()[f".{suffix}"])
    at = random.randrange(len(data := image.getvalue()))
    (folder / "damaged").write_bytes(data[:at] + added + data[at + random.choice([len(added), 10_000]) :])
    assert read_or_refuse(folder, "map", json.dumps(MAP | {"image": "damaged"}))


@given(st.sampled_from(sorted(SPECS)), st.text() | anything.map(json.dumps) | st.lists(scraps).map("".join))
def test_any_assignment_is_refused_or_gives_a_value_of_the_parameters_type(name, text):
    with contextlib.suppress(InputError):
        assert type(resolve(None, None, [f"{name}={text}"]).overrides[name]) is type(SPECS[name].default)


def test_every_default_survives_being_typed():
    assignments = [f"{name.upper()} = {json.dumps(spec.default)}" for name, spec in SPECS.items()]
    assert resolve(None, None, assignments).overrides == {name: spec.default for name, spec in SPECS.items()}


@given(st.lists(st.tuples(*[st.floats(-1e6, 1e6)] * 6), min_size=1, max_size=5))
def test_a_trace_survives_being_saved(folder, rows):
    Trace(np.array(rows)).save(folder / "trace.csv")
    assert Trace.load(folder / "trace.csv").rows == pytest.approx(np.array(rows), abs=5.1e-6)
