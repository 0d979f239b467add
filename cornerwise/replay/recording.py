"""The topics and the decoded messages of a bag, which may be split, compressed or damaged."""

import functools
import heapq
import itertools
import logging
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from cornerwise.replay.storage.files import BagFile, files_of
from cornerwise.replay.storage.records import Record, Topic
from cornerwise.replay.storage.unpacking import ZSTD_MAGIC, unpack
from cornerwise_core.errors import InputError

TRANSFORMS = "tf2_msgs/msg/TFMessage"

_MAX_DISORDER = 1.0  # s by which a recorder may write messages out of order
_log = logging.getLogger(__name__)


class Message(NamedTuple):
    topic: str
    received: float  # s, by the recorder's clock
    content: Any


class Recording:
    """Making one reads the bag through, to list its topics and to warn of damage. Raises InputError and OSError."""

    def __init__(self, path: Path, cleanup: ExitStack) -> None:
        self.path = path
        self.undecodable: dict[str, int] = {}  # messages that were left out, by topic
        self._files = [BagFile(file, cleanup) for file in files_of(path)]
        self._counts = Counter[Topic]()
        self._is_in_order = True
        self._survey()
        self.kinds = {topic.name: _full_name(topic.kind) for topic in sorted(self._counts)}

    def find(self, kind: str, names: Sequence[str] | None = None) -> list[str]:
        """The topics of a kind that have one of these names, in any namespace."""
        endings = ("",) if names is None else tuple("/" + name.lstrip("/") for name in names)
        return [topic for topic, each in self.kinds.items() if each == kind and f"/{topic}".endswith(endings)]

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        """In the order of their arrival."""
        groups = [topics] if self._is_in_order else [[topic] for topic in topics]  # as when a script wrote the bag
        failures = Counter[str]()
        for topic, received, data in heapq.merge(*map(self._records, groups), key=lambda record: record.received):
            try:
                content = _decode(topic, data)
            except Exception:  # bad bytes can fail anywhere in the decoder
                failures[topic.name] += 1
                self.undecodable[topic.name] = max(failures[topic.name], self.undecodable.get(topic.name, 0))
            else:
                yield Message(topic.name, received, content)

    def first(self, topic: str) -> Any:
        """Its first message, or None."""
        return next((message.content for message in self.messages([topic])), None)

    def _records(self, names: Collection[str]) -> Iterator[Record]:
        wanted = {topic for topic in self._counts if topic.name in names}
        records = (record for file in self._files for record in file.read() if record.topic in wanted)
        return itertools.islice(records, sum(self._counts[topic] for topic in wanted))  # tf_static ends early

    def _survey(self) -> None:
        faults: dict[Path, str] = {}
        latest = -math.inf
        for file in self._files:
            # The last fault is kept: a file that is cut short ends in a chunk that looks damaged.
            for record in file.read(functools.partial(faults.__setitem__, file.path)):
                self._counts[record.topic] += 1
                self._is_in_order &= record.received > latest - _MAX_DISORDER
                latest = max(latest, record.received)
        if faults and not self._counts:
            path, fault = next(iter(faults.items()))
            raise InputError(f"{path}: cannot be read as a ROS bag; it {fault}, and no message is intact")
        for path, fault in faults.items():
            _log.warning("%s: %s; the %s intact messages of the bag are read", path, fault, f"{self._counts.total():,}")


def _decode(topic: Topic, data: bytes) -> Any:
    kind = _full_name(topic.kind)
    if topic.encoding == "ros1":
        return _ros1_types().deserialize_ros1(data, kind)
    return _ros2_types().deserialize_cdr(unpack(data)[0] if data.startswith(ZSTD_MAGIC) else data, kind)


@functools.cache
def _full_name(kind: str) -> str:
    """A type's name in ROS 2."""
    package, *_, name = kind.split("/") if "/" in kind else ("", kind)
    return TRANSFORMS if kind == "tf/tfMessage" else f"{package}/msg/{name}"


# The standard messages that are read here are the same in every release, so the bag's own definitions are not needed.
@functools.cache
def _ros1_types() -> Any:
    types = get_typestore(Stores.ROS1_NOETIC)
    types.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TRANSFORMS))
    return types


@functools.cache
def _ros2_types() -> Any:
    return get_typestore(Stores.ROS2_JAZZY)
