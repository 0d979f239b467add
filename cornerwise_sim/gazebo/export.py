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
from cornerwise_sim.gazebo.solids import WALL_HEIGHT, Box, glass_boxes, wall_boxes
from cornerwise_sim.scenarios.masks import keep_out_mask, speed_mask
from cornerwise_sim.scenarios.scenario import Scenario

MARK = "Written by cornerwise world"  # near the start of every file
MAP_SUFFIX = ".map.yaml"  # not plain .yaml, which the scenario's own file may be called
_BOX_LIMIT = Limit(100_000, "boxes")
_FLOOR_MARGIN = 20.0  # m of floor round everything
# map_server's trinary mode: grey levels from 0 to 255, and thresholds of occupancy from 0 to 1.
_FREE_GREY = 254
_UNKNOWN_GREY = 205
_OCCUPIED_THRESHOLD = 0.65
_FREE_THRESHOLD = 0.15

_log = logging.getLogger(__name__)


def export(scenario: Scenario) -> dict[str, bytes]:
    """Contents by file name. A scenario with neither walls nor a map gives no map."""
    files = dict[str, bytes]()
    if prior := dataclasses.replace(scenario, task=None).prior_map():
        files |= _map_files(prior, scenario.name + MAP_SUFFIX)
    if mask := keep_out_mask(scenario):
        files |= _map_files(mask, file := f"{scenario.name}.keepout.yaml")
        _log.warning("%s: a world has no zones; serve %s on keepout_filter_mask", scenario.where, file)
    if speeds := speed_mask(scenario):
        files |= _map_files(speeds.mask, file := f"{scenario.name}.speed.yaml")
        how = f"with a speed_filter_info of type 2, base 0 and multiplier {speeds.multiplier:g}"
        _log.warning("%s: a world has no zones; serve %s on speed_filter_mask, %s", scenario.where, file, how)
    _warn_of_omissions(scenario)
    people = scripts(scenario)
    for name, radius in {skin_file(person.radius): person.radius for person in people}.items():
        files[name] = _render("person.dae", mesh=skin(radius))
    return files | {f"{scenario.name}.sdf": _world(scenario, people)}


def _warn_of_omissions(scenario: Scenario) -> None:
    given = {
        "fixed_sensors": scenario.fixed_sensors,
        "rough": scenario.rough,
        "stops": scenario.stops,
        "reacts": scenario.anyone_reacts,
        "laser.profile": scenario.laser.profile,
        "laser.mount": any(scenario.laser.mount),
    }
    for key in filter(given.get, given):
        _log.warning("%s: the world leaves out '%s'", scenario.where, key)


def _world(scenario: Scenario, people: list[Script]) -> bytes:
    walls = wall_boxes(scenario)
    glass = glass_boxes(scenario)
    _BOX_LIMIT.check(len(walls) + len(glass), f"{scenario.where}: the world for its walls and map")
    return _render(
        "world.sdf",
        # Gazebo makes topic names from it, and reserves "world".
        name="scenario_" + re.sub(r"\W", "_", scenario.name, flags=re.ASCII),
        start=scenario.start,
        floor=_floor(scenario, walls + glass),
        walls=walls,
        glass=glass,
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
    low = points.min(axis=0) - _FLOOR_MARGIN
    high = points.max(axis=0) + _FLOOR_MARGIN
    return Box(Pose(*(low + high) / 2), *(high - low))


def _map_files(prior: OccupancyMap, name: str) -> dict[str, bytes]:
    image = name.removesuffix("yaml") + "png"
    return {image: _map_image(prior), name: _map_yaml(prior, image).encode()}


def _map_image(prior: OccupancyMap) -> bytes:
    """The map as a PNG. Raw mode keeps graded cells but is hard to view, so it is used only if there are some."""
    cells = prior.cells[::-1]
    grey = cells if _is_graded(prior) else np.select([cells == FREE, cells == UNKNOWN], [_FREE_GREY, _UNKNOWN_GREY], 0)
    notes = PngInfo()
    file = io.BytesIO()
    notes.add_text("Comment", MARK)
    Image.fromarray(grey.astype(np.uint8)).save(file, "PNG", pnginfo=notes)
    return file.getvalue()


def _map_yaml(prior: OccupancyMap, image: str) -> str:
    keys = {
        "image": image,
        "mode": "raw" if _is_graded(prior) else "trinary",
        "resolution": prior.grid.resolution,
        "origin": [round(float(value), 9) for value in prior.grid.origin],
        "negate": 0,
        "occupied_thresh": _OCCUPIED_THRESHOLD,
        "free_thresh": _FREE_THRESHOLD,
    }
    return f"# {MARK}\n" + yaml.safe_dump(keys, default_flow_style=None, sort_keys=False, allow_unicode=True)


def _is_graded(prior: OccupancyMap) -> bool:
    return bool(((prior.cells > FREE) & (prior.cells < OCCUPIED)).any())
