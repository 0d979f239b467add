"""What the readers of all three kinds of file share."""

from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from cornerwise_core.io import size_limits

CUT_SHORT = "is cut short"
DAMAGED = "is damaged"

OnDamage = Callable[[str], None]  # is told what is wrong with the file, which is then read as far as it can be


class Topic(NamedTuple):
    name: str
    kind: str  # such as sensor_msgs/msg/LaserScan
    encoding: str  # cdr or ros1


class Record(NamedTuple):
    """One message, not yet decoded."""

    topic: Topic
    received: float  # s, by the recorder's clock
    data: bytes


class DamageError(Exception):
    """Nothing more can be read from this file or chunk. Its text says what is wrong with the file."""


def read_up_to(file: BinaryIO, size: int) -> bytes:
    if size > size_limits.BAG_RECORD.maximum:
        raise DamageError(f"{DAMAGED}, or has a record over the limit of {size_limits.BAG_RECORD}")
    return file.read(size)


def read_exactly(file: BinaryIO, size: int) -> bytes:
    data = read_up_to(file, size)
    if len(data) < size:
        raise DamageError(CUT_SHORT)
    return data


def read_sized(file: BinaryIO) -> bytes:
    """Bytes that follow their length, which has 32 bits."""
    return read_exactly(file, int.from_bytes(read_exactly(file, 4), "little"))
