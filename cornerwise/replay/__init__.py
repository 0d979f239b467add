"""Reads recorded sensor data."""

import importlib.util
from collections.abc import Iterator
from pathlib import Path

from cornerwise.replay.carmen import read_carmen
from cornerwise.replay.reading import Reading
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError

_BAG_SUFFIXES = (".bag", ".db3", ".mcap")


def read_log(path: Path, settings: Settings) -> Iterator[Reading]:
    """A ROS 1 bag, a ROS 2 bag or a CARMEN log. Raises InputError."""
    path = path.parent if path.name == "metadata.yaml" else path
    if not path.exists():
        raise InputError(f"{path}: does not exist; expected a ROS 1 or ROS 2 bag, or a CARMEN log")
    if not (path.is_dir() or path.suffix.lower() in _BAG_SUFFIXES):
        return read_carmen(path)
    if not importlib.util.find_spec("rosbags"):
        raise InputError(f"{path}: reading a bag needs the rosbags library; pip install rosbags")
    from cornerwise.replay.bag import read_bag

    return read_bag(path, settings)
