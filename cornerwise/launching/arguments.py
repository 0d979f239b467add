"""The launch arguments, each defined once."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_fields import as_number

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}  # as in launch's own conditions


def _flag(text: str) -> bool:
    if text.lower() not in _BOOLEANS:
        raise ValueError("true or false")
    return _BOOLEANS[text.lower()]


def _number(text: str) -> float:
    if (number := as_number(text)) is None:
        raise ValueError("a finite number")
    return number


def _file(text: str) -> Path:
    return Path(text).expanduser().absolute()


def _namespace(text: str) -> str:
    if not re.fullmatch(r"(/[A-Za-z_]\w*)*", name := f"/{text.strip('/')}".rstrip("/"), re.ASCII):
        raise ValueError("letters, digits and underscores, not starting with a digit")
    return name


def _metadata(parse: Callable[[str], object], meaning: str) -> dict[str, object]:
    return {"parse": parse, "meaning": meaning}


@dataclass(frozen=True)
class Arguments:
    """`namespace` is empty, or begins with a slash."""

    namespace: str = field(default="", metadata=_metadata(_namespace, "Put before every node and topic, tf included."))
    use_sim_time: bool = field(default=False, metadata=_metadata(_flag, "Take the time from /clock."))
    params_file: Path | None = field(
        default=None, metadata=_metadata(_file, "A ROS parameter file. It needs only what you change.")
    )
    autostart: bool = field(default=True, metadata=_metadata(_flag, "Configure and activate the nodes at once."))
    rviz: bool | None = field(
        default=None, metadata=_metadata(_flag, "Open RViz. If empty, it opens unless headless is true.")
    )
    headless: bool = field(default=False, metadata=_metadata(_flag, "Open no windows."))
    world: str = field(default="", metadata=_metadata(str, "The name of a shipped world, or a file."))
    scenario: str = field(
        default="", metadata=_metadata(str, "Which scenario in the world's file. If empty, the first.")
    )
    map: Path | None = field(
        default=None, metadata=_metadata(_file, "A map_server map. If empty, the world's own; failing that, SLAM.")
    )
    slam: bool = field(default=False, metadata=_metadata(_flag, "Build a map with slam_toolbox, even if there is one."))
    x: float | None = field(default=None, metadata=_metadata(_number, "Where the robot starts on the map, in metres."))
    y: float | None = field(default=None, metadata=_metadata(_number, "Where the robot starts on the map, in metres."))
    yaw: float | None = field(default=None, metadata=_metadata(_number, "Which way it faces there, in radians."))
    ride_governor: bool = field(default=False, metadata=_metadata(_flag, "Slow down on rough ground."))
    turtlebot2: bool = field(
        default=False, metadata=_metadata(_flag, "Publish the TurtleBot2 model and its sensors' transforms.")
    )
    laser: bool = field(default=True, metadata=_metadata(_flag, "The model has a laser."))
    cameras: bool = field(default=False, metadata=_metadata(_flag, "The model has two RGB-D cameras."))
    sonar: bool = field(default=False, metadata=_metadata(_flag, "The model has a ring of twelve sonars."))
    imu: bool = field(default=False, metadata=_metadata(_flag, "The model has an IMU."))

    @classmethod
    def parse(cls, texts: Mapping[str, str]) -> "Arguments":
        """An empty text leaves the default."""
        values = {}
        for name, text in texts.items():
            try:
                if text.strip():
                    values[name] = cls.__dataclass_fields__[name].metadata["parse"](text.strip())
            except ValueError as expected:
                raise InputError(f"{name} is '{text}'; expected {expected}") from None
        return cls(**values)

    @classmethod
    def meaning(cls, name: str) -> str:
        return cls.__dataclass_fields__[name].metadata["meaning"]

    def require_sim_time(self) -> None:
        if not self.use_sim_time:
            raise InputError("use_sim_time is false; expected true, because a simulator stamps with its own clock")
