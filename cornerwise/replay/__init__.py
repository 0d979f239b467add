"""Reads recorded sensor data."""

from collections.abc import Iterator
from pathlib import Path

from cornerwise.replay.carmen import read_carmen
from cornerwise.replay.reading import Reading
from cornerwise.replay.storage.files import METADATA, is_bag
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import cause_of


def read_log(path: Path, settings: Settings) -> Iterator[Reading]:
    """A ROS 1 bag, a ROS 2 bag or a CARMEN log, one reading at a time. Raises InputError."""
    path = path.parent if path.name == METADATA else path
    if not path.exists():
        raise InputError(f"{path}: does not exist; expected a ROS 1 or ROS 2 bag, or a CARMEN log")
    return _read(path, settings)


def _read(path: Path, settings: Settings) -> Iterator[Reading]:
    try:
        if is_bag(path):
            from cornerwise.replay.bag import read_bag

            yield from read_bag(path, settings)
        else:
            yield from read_carmen(path, settings[FrameAndTopicParams].scan_topics)
    except ModuleNotFoundError:
        raise InputError(f"{path}: reading it needs the rosbags library; pip install 'rosbags>=0.11.9'") from None
    except OSError as error:
        raise InputError(f"{error.filename or path}: cannot be read ({cause_of(error)})") from None
