"""The messages of a ROS 1 bag. The format is specified at https://wiki.ros.org/Bags/Format/2.0."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from cornerwise.replay.storage.records import (
    CUT_SHORT,
    DAMAGED,
    DamageError,
    OnDamage,
    Record,
    Topic,
    read_exactly,
    read_sized,
    read_up_to,
)
from cornerwise.replay.storage.unpacking import unpack
from cornerwise_core.io import size_limits

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE = b"\x02"
_CHUNK = b"\x05"
_CHUNK_INFO = b"\x06"  # only in the index at the end
_CONNECTION = b"\x07"

_TIME = struct.Struct("<II")  # s, ns

_Fields = dict[bytes, bytes]


class Ros1Reader:
    def __init__(self, on_damage: OnDamage) -> None:
        self._on_damage = on_damage
        self._topics: dict[bytes | None, Topic] = {}  # by connection

    def read(self, file: BinaryIO) -> Iterator[Record]:
        """`file` is just past the magic. Raises DamageError."""
        for header, body in _records(file):
            if header[b"op"] == _CHUNK_INFO:
                return
            if header[b"op"] == _CHUNK:
                yield from self._read_chunk(header, body)
            elif record := self._take(header, body):
                yield record
        raise DamageError(CUT_SHORT)

    def _read_chunk(self, chunk: _Fields, stored: bytes) -> Iterator[Record]:
        """Damage costs no more than the chunk that it is in."""
        data, is_whole = (stored, True) if chunk.get(b"compression") == b"none" else unpack(stored)
        try:
            for header, body in _records(io.BytesIO(data)):
                if record := self._take(header, body):
                    yield record
        except DamageError:
            is_whole = False
        if not is_whole:
            self._on_damage(DAMAGED)

    def _take(self, header: _Fields, body: bytes) -> Record | None:
        connection = header.get(b"conn")
        if header[b"op"] == _CONNECTION:
            name = header.get(b"topic", b"").decode(errors="replace")
            kind = _fields(body).get(b"type", b"").decode(errors="replace")
            self._topics[connection] = Topic(name, kind, "ros1")
        elif header[b"op"] == _MESSAGE:
            if connection in self._topics and len(header.get(b"time", b"")) == _TIME.size:
                seconds, nanoseconds = _TIME.unpack(header[b"time"])
                return Record(self._topics[connection], seconds + nanoseconds * 1e-9, body)
            self._on_damage(DAMAGED)
        return None


def _records(file: BinaryIO) -> Iterator[tuple[_Fields, bytes]]:
    """Each record's header and body. Only a chunk is given in part, since it holds whole records."""
    while length := file.read(4):
        header = _fields(read_exactly(file, int.from_bytes(length, "little")))
        if b"op" not in header:
            raise DamageError(DAMAGED if header else CUT_SHORT)  # a power cut can leave zeros
        if header[b"op"] == _CHUNK:
            size = int.from_bytes(read_exactly(file, 4), "little")
            # The chunk that was being written has no size yet, and runs to the end of the file.
            yield header, read_up_to(file, size or size_limits.BAG_RECORD.maximum)
        else:
            yield header, read_sized(file)


def _fields(data: bytes) -> _Fields:
    file = io.BytesIO(data)
    fields = {}
    while file.tell() < len(data):
        name, _, value = read_sized(file).partition(b"=")
        fields[name] = value
    return fields
