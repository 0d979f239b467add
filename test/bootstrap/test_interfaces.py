"""The types generated from interfaces/ are the same as upstream's on the wire."""

import importlib
import json
from pathlib import Path

import pytest

from support.paths import ROOT

LINES = Path(__file__).with_name("upstream_hashes.txt").read_text().splitlines()
UPSTREAM = dict(line.split() for line in LINES if not line.startswith("#"))
DECLARED = sorted("/".join(file.with_suffix("").parts[-3:]) for file in ROOT.glob("interfaces/*/*/*.*"))


def test_every_declaration_has_a_known_hash():
    assert sorted(UPSTREAM) == DECLARED


@pytest.mark.parametrize("name", DECLARED)
def test_the_generated_type_has_upstreams_hash(name):
    package = name.partition("/")[0]
    parents = Path(importlib.import_module(package).__file__).parents
    share = next(parent / "share" for parent in parents if (parent / "share" / package).is_dir())
    if "<version>0.0.0<" not in (share / package / "package.xml").read_text():
        pytest.skip(f"the real {package} is installed")
    hashes = json.loads((share / f"{name}.json").read_text())["type_hashes"]
    assert {"type_name": name, "hash_string": UPSTREAM[name]} in hashes
