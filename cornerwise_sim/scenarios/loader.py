"""Reading scenario files, whose format is described in docs/scenarios.md."""

import functools
import itertools
import math
import unicodedata
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cornerwise_core.errors import InputError, suggest
from cornerwise_core.geometry import Pose
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_fields import Fields
from cornerwise_core.io.yaml_files import read_yaml
from cornerwise_core.maps import OccupancyMap, load_map
from cornerwise_sim.rough import RoughPatch
from cornerwise_sim.scenarios import job_keys
from cornerwise_sim.scenarios.robot_keys import ROBOT_KEYS, read_laser, read_parameters
from cornerwise_sim.scenarios.scenario import FixedSensor, Obstacle, Person, Scenario

_KEYS = (
    "format",
    "name",
    "time_limit",
    "reference_time",
    "robot",
    "goal",
    "map",
    "walls",
    "obstacles",
    "people",
    "rough",
    "task",
    "fixed_sensors",
    "manners",
    "glass",
    "stops",
    "keep_out",
    "speed_zones",
)
_OBSTACLE_KEYS = ("center", "radius", "polygon", "height", "elevation")
_PERSON_KEYS = ("radius", "path", "trigger", "reacts")
_SENSOR_KEYS = ("kind", "pose", "height", "fov_deg", "range")
# Checked while the file is parsed, because building a million items takes most of a minute.
_LIST_LIMITS = {
    "walls": size_limits.WALLS,
    "glass": size_limits.WALLS,
    "obstacles": size_limits.OBSTACLES,
    "people": size_limits.PEOPLE,
    "stops": size_limits.WAYPOINTS,
    "polygon": size_limits.OUTLINE_CORNERS,
    "footprint": size_limits.OUTLINE_CORNERS,
    "fixed_sensors": size_limits.FIXED_SENSORS,
    "rough": size_limits.ROUGH_STRIPS,
    "keep_out": size_limits.ZONES,
    "speed_zones": size_limits.ZONES,
}
_SEGMENT = "x1, y1, x2, y2"
_NOT_TEXT = ("Cc", "Cs", "Zl", "Zp")  # Unicode's controls, surrogates and line breaks
_DEFAULT_OBSTACLE_HEIGHT = 1.0  # m
_DEFAULT_SENSOR_FOV = 87.0  # degrees
_DEFAULT_SENSOR_HEIGHT = 1.5  # m
_DEFAULT_SENSOR_RANGE = 8.0  # m
_MAX_DEPTH_FOV = 140  # degrees
_MIN_LEG_TIME = 0.001  # s


def load_scenarios(path: Path | str, *, only: str | None = None, first: int | None = None) -> list[Scenario]:
    """The scenarios in a YAML file, with their maps: all, the one named `only`, or the `first` few."""
    path = Path(path)
    read_map = functools.cache(load_map)
    named = _by_name(path)
    if only is not None and only not in named:
        raise InputError(f"{path}: has no scenario named '{only}'; {suggest(only, named)}")
    return [_scenario(name, named[name], path, read_map) for name in ([only] if only else list(named))[:first]]


def folded(file_name: str) -> str:
    """For comparing names. Many file systems ignore letter case, and how an accent is encoded."""
    return unicodedata.normalize("NFD", file_name).casefold()


def _by_name(path: Path) -> dict[str, Fields]:
    if not (documents := read_yaml(path, _LIST_LIMITS)):
        raise InputError(f"{path}: is empty; expected a scenario")
    size_limits.SCENARIOS.check(len(documents), path)
    named = dict[str, Fields]()
    file_names = set[str]()
    for number, document in enumerate(documents, 1):
        fields = Fields(document, f"{path}: scenario {number}", _KEYS)
        if fields.number("format") != 1:
            fields.refuse("format", "1, the only format that this version reads")
        name = _name(fields)
        if (file_name := folded(name)) in file_names:
            raise InputError(f"{path}: two scenarios are named '{name}'; each needs its own name, whatever the case")
        file_names.add(file_name)
        named[name] = fields
        fields.where = f"{path}: {name}"
    return named


def _name(fields: Fields) -> str:
    name = fields.text("name")
    size_limits.NAME_SIZE.check(len(name.encode(errors="replace")), f"{fields.where}: name")
    if name.startswith(".") or any(each in "/\\" or unicodedata.category(each) in _NOT_TEXT for each in name):
        fields.refuse("name", "a file name, with no slash, no control character and no leading dot")
    return name


def _scenario(name: str, fields: Fields, path: Path, read_map: Callable[[Path], OccupancyMap]) -> Scenario:
    robot = fields.section("robot", ROBOT_KEYS)
    sensors = fields.sections("fixed_sensors", _SENSOR_KEYS, size_limits.FIXED_SENSORS)
    try:
        prior = read_map(path.parent / fields.text("map")) if "map" in fields else None
    except InputError as error:
        raise InputError(f"{fields.where}: map {error}") from None
    return Scenario(
        file=path,
        name=name,
        time_limit=fields.positive("time_limit", limit=size_limits.RUN_TIME),
        reference_time=fields.positive("reference_time") if "reference_time" in fields else None,
        start=Pose(*robot.vector("start", "x, y, yaw").tolist()),
        robot=read_parameters(robot, fields.where),
        laser=read_laser(robot),
        goal=job_keys.read_goal(fields),
        map=prior,
        walls=fields.table("walls", _SEGMENT, limit=size_limits.WALLS),
        obstacles=tuple(map(_obstacle, fields.sections("obstacles", _OBSTACLE_KEYS, size_limits.OBSTACLES))),
        people=tuple(map(_person, fields.sections("people", _PERSON_KEYS, size_limits.PEOPLE))),
        rough=tuple(map(RoughPatch.read, fields.sections("rough", RoughPatch.KEYS, size_limits.ROUGH_STRIPS))),
        task=job_keys.read_task(fields),
        fixed_sensors=tuple(map(_fixed_sensor, sensors, itertools.count(1))),
        manners=job_keys.read_manners(fields),
        glass=fields.table("glass", _SEGMENT, limit=size_limits.WALLS),
        stops=job_keys.read_stops(fields),
        keep_out=job_keys.read_keep_out(fields),
        speed_zones=job_keys.read_speed_zones(fields),
    )


def _obstacle(fields: Fields) -> Obstacle:
    height = fields.positive("height", _DEFAULT_OBSTACLE_HEIGHT)
    elevation = fields.number("elevation", 0.0)
    if not 0 <= elevation < height:
        fields.refuse("elevation", f"a number from 0 to below the height, {height:g}")
    if ("polygon" in fields) == ("center" in fields or "radius" in fields):
        raise InputError(f"{fields.where}: expected either center and radius, or polygon")
    if "polygon" in fields:
        return Obstacle(fields.table("polygon", "x, y", 3, size_limits.OUTLINE_CORNERS), 0.0, height, elevation)
    return Obstacle(fields.vector("center", "x, y")[None], fields.positive("radius"), height, elevation)


def _fixed_sensor(fields: Fields, number: int) -> FixedSensor:
    kind = fields.choice("kind", ("detections", "depth"), "detections")
    fov = fields.positive("fov_deg", _DEFAULT_SENSOR_FOV)
    if fov > (widest := _MAX_DEPTH_FOV if kind == "depth" else 360):
        fields.refuse("fov_deg", f"at most {widest}")
    pose = Pose(*fields.vector("pose", "x, y, yaw").tolist())
    height = fields.positive("height", _DEFAULT_SENSOR_HEIGHT)
    reach = fields.positive("range", _DEFAULT_SENSOR_RANGE, size_limits.SENSOR_RANGE)
    return FixedSensor(f"fixed_sensor_{number}", kind, pose, height, math.radians(fov), reach)


def _person(fields: Fields) -> Person:
    path = fields.table("path", "t, x, y", at_least=1)
    if (np.diff(path[:, 0]) < 0).any():
        fields.refuse("path", "times in rising order")
    reacts = fields.choice("reacts", ("true", "false"), "false") == "true"
    if reacts and not (len(path) > 1 and np.diff(path[:, 0]).min() >= _MIN_LEG_TIME):
        fields.refuse(
            "path", f"two or more points at least {_MIN_LEG_TIME:g} s apart, which give someone who reacts a speed"
        )
    trigger = fields.vector("trigger", _SEGMENT) if "trigger" in fields else None
    return Person(fields.positive("radius"), path, trigger, reacts)
