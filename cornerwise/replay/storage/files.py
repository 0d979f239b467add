"""Finds the files of a bag, and reads each by what it holds, whatever its name."""

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from cornerwise.replay.storage import mcap, ros1, sqlite
from cornerwise.replay.storage.records import DamageError, OnDamage, Record
from cornerwise.replay.storage.unpacking import unpacked
from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_files import read_yaml

METADATA = "metadata.yaml"

_MAGICS = (mcap.MAGIC, ros1.MAGIC, sqlite.MAGIC)
_BAG_NAME = re.compile(r"(.*\.(?:mcap|db3|bag))(?:\.active)?(?:\.(?:zstd?|lz4|gz|bz2|xz))?", re.IGNORECASE)
_log = logging.getLogger(__name__)


def is_bag(path: Path) -> bool:
    """Raises OSError."""
    return path.is_dir() or bool(_BAG_NAME.fullmatch(path.name)) or (path.is_file() and bool(_magic_of(path)))


def files_of(bag: Path) -> list[Path]:
    """In the order of recording."""
    if not bag.is_dir():
        return [bag]
    # A recorder that was killed while it compressed a file leaves both. The shorter name is the whole one.
    found: dict[str, Path] = {}
    for file in sorted(bag.iterdir(), key=_numbers_in_order):
        if (match := _BAG_NAME.fullmatch(file.name)) and file.is_file() and not file.name.startswith("."):
            found.setdefault(match[1], file)
    if not found:
        raise InputError(f"{bag}: holds no .mcap, .db3 or .bag file; expected the folder of a ROS bag")
    listed = _listed_files(bag / METADATA)
    if missing := [name for name in listed if name not in found]:
        _log.warning("%s: %s lists %s, which is missing; the files there are read", bag, METADATA, missing[0])
    return [found[name] for name in (listed if listed and not missing else found)]


class BagFile:
    """Can be read many times, and by several readers at once. Temporary files last until `cleanup` closes."""

    def __init__(self, path: Path, cleanup: ExitStack) -> None:
        self.path = path
        self._magic = _magic_of(path)
        if self._magic == sqlite.MAGIC:
            with path.open("rb") as file:
                content = unpacked(file, lambda _: None)  # a database that ends early says so itself
                self._database = sqlite.ready_database(path, None if content is file else content, cleanup)

    def read(self, on_damage: OnDamage = lambda _: None) -> Iterator[Record]:
        try:
            if not self._magic:
                raise DamageError("is not an MCAP, SQLite or ROS 1 file" if self.path.stat().st_size else "is empty")
            if self._magic == sqlite.MAGIC:
                yield from sqlite.read_database(self._database, on_damage)
                return
            with self.path.open("rb") as file:
                content = unpacked(file, on_damage)
                content.read(len(self._magic))
                reader = mcap.McapReader(on_damage) if self._magic == mcap.MAGIC else ros1.Ros1Reader(on_damage)
                yield from reader.read(content)
        except DamageError as error:
            on_damage(str(error))


def _magic_of(path: Path) -> bytes | None:
    with path.open("rb") as file:
        start = unpacked(file, lambda _: None).read(max(map(len, _MAGICS)))
    return next(filter(start.startswith, _MAGICS), None)


def _numbers_in_order(file: Path) -> list[str]:
    """A key that puts bag_2 before bag_10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", file.name)]


def _listed_files(metadata: Path) -> list[str]:
    """The names that the metadata gives, less any folder and any ending for compression."""
    if not metadata.exists():
        return []
    try:
        (document,) = read_yaml(metadata)
        names = [Path(each).name for each in document["rosbag2_bagfile_information"]["relative_file_paths"]]
    except (ValueError, KeyError, TypeError):
        _log.warning("%s: is damaged, so the files beside it are read without it", metadata)
        return []
    return [match[1] for match in map(_BAG_NAME.fullmatch, names) if match]
