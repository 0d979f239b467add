"""The files that stand for a scenario in Gazebo and Nav2."""

import dataclasses
import io
import logging
import re
from collections.abc import Iterable
from pathlib import Path

import jinja2
import numpy as np
import yaml
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from cornerwise_core.geometry import Pose
from cornerwise_core.io.size_limits import Limit
from cornerwise_core.maps import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from cornerwise_sim.gazebo.scripts import Script, scripts
from cornerwise_sim.gazebo.skins import skin, skin_file
from cornerwise_sim.gazebo.solids import WALL_HEIGHT, Box, wall_boxes
from cornerwise_sim.scenarios.scenario import Scenario

MARK = "Written by cornerwise world"  # near the start of every file
MAP_SUFFIX = ".map.yaml"  # not plain .yaml, which the scenario's own file may be called
_BOXES = Limit(100_000, "boxes")
_APRON = 20.0  # m of floor round everything

_log = logging.getLogger(__name__)


def export(scenario: Scenario) -> dict[str, bytes]:
    """Contents by file name. A scenario with neither walls nor a map gives no map."""
    files = {}
    if prior := dataclasses.replace(scenario, task=None).prior_map():
        image = f"{scenario.name}.map.png"
        files = {image: _picture(prior), scenario.name + MAP_SUFFIX: _description(prior, image).encode()}
    for key in ("fixed_sensors", "rough"):
        if getattr(scenario, key):
            _log.warning("%s: the world leaves out '%s'", scenario.where, key)
    people = scripts(scenario)
    for name, radius in {skin_file(person.radius): person.radius for person in people}.items():
        files[name] = _render("person.dae", mesh=skin(radius))
    return files | {f"{scenario.name}.sdf": _world(scenario, people)}


def _world(scenario: Scenario, people: list[Script]) -> bytes:
    walls = wall_boxes(scenario)
    _BOXES.check(len(walls), f"{scenario.where}: the world for its walls and map")
    return _render(
        "world.sdf",
        # Gazebo makes topic names from it, and reserves "world".
        name="scenario_" + re.sub(r"\W", "_", scenario.name, flags=re.ASCII),
        start=scenario.start,
        floor=_floor(scenario, walls),
        walls=walls,
        wall_height=WALL_HEIGHT,
        obstacles=scenario.obstacles,
        people=[(skin_file(radius), legs) for radius, legs in people],
    )


def _render(template: str, **values: object) -> bytes:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, keep_trailing_newline=True)
    environment.filters["numbers"] = _numbers
    return environment.from_string(Path(__file__).with_name(template).read_text()).render(mark=MARK, **values).encode()


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{round(value, 5) + 0.0:.15g}" for value in values)  # adding zero turns -0 into 0


def _floor(scenario: Scenario, walls: list[Box]) -> Box:
    points = np.array([scenario.start.xy, scenario.goal.position, *(wall.centre.xy for wall in walls)])
    low = points.min(axis=0) - _APRON
    high = points.max(axis=0) + _APRON
    return Box(Pose(*(low + high) / 2), *(high - low))


def _picture(prior: OccupancyMap) -> bytes:
    """In map_server's raw mode, which keeps graded cells, but only where there are some: it is hard on the eye."""
    cells = prior.cells[::-1]
    grey = cells if _is_graded(prior) else np.select([cells == FREE, cells == UNKNOWN], [254, 205], 0)
    notes = PngInfo()
    file = io.BytesIO()
    notes.add_text("Comment", MARK)
    Image.fromarray(grey.astype(np.uint8)).save(file, "PNG", pnginfo=notes)
    return file.getvalue()


def _description(prior: OccupancyMap, image: str) -> str:
    keys = {
        "image": image,
        "mode": "raw" if _is_graded(prior) else "trinary",
        "resolution": prior.grid.resolution,
        "origin": [round(float(value), 9) for value in prior.grid.origin],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.15,
    }
    return f"# {MARK}\n" + yaml.safe_dump(keys, default_flow_style=None, sort_keys=False, allow_unicode=True)


def _is_graded(prior: OccupancyMap) -> bool:
    return bool(((prior.cells > FREE) & (prior.cells < OCCUPIED)).any())
