"""The messages of an MCAP file. The format is specified at https://mcap.dev/spec."""

import io
import struct
import zlib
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

MAGIC = b"\x89MCAP0\r\n"

_FOOTER = 2
_SCHEMA = 3
_CHANNEL = 4
_MESSAGE = 5
_CHUNK = 6
_DATA_END = 15

_RECORD_HEAD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK_HEAD = struct.Struct("<24xI")  # checksum of the records, or 0 for none


class McapReader:
    def __init__(self, on_damage: OnDamage) -> None:
        self._on_damage = on_damage
        self._kinds: dict[int, str] = {}  # by schema
        self._topics: dict[int, Topic] = {}  # by channel

    def read(self, file: BinaryIO) -> Iterator[Record]:
        """`file` is just past the magic. Raises DamageError."""
        for opcode, body in _records(file):
            if opcode in (_DATA_END, _FOOTER):
                return
            if opcode == _CHUNK:
                yield from self._read_chunk(io.BytesIO(body))
            elif record := self._take(opcode, body):
                yield record
        raise DamageError(CUT_SHORT)

    def _read_chunk(self, chunk: BinaryIO) -> Iterator[Record]:
        """Damage costs no more than the chunk that it is in."""
        try:
            (checksum,) = _CHUNK_HEAD.unpack(read_exactly(chunk, _CHUNK_HEAD.size))
            is_compressed = bool(read_sized(chunk))
            size = _read_number(chunk, 8)
            stored = read_up_to(chunk, size)
            data, is_whole = unpack(stored) if is_compressed else (stored, True)
            is_sound = is_whole and (not checksum or checksum == zlib.crc32(data))
            if len(stored) == size and not is_sound:
                raise DamageError(DAMAGED)
            for opcode, body in _records(io.BytesIO(data)):
                if record := self._take(opcode, body):
                    yield record
        except DamageError as error:
            self._on_damage(str(error))

    def _take(self, opcode: int, body: bytes) -> Record | None:
        if opcode == _MESSAGE and len(body) >= _MESSAGE_HEAD.size:
            channel, nanoseconds = _MESSAGE_HEAD.unpack_from(body)
            if topic := self._topics.get(channel):
                return Record(topic, nanoseconds * 1e-9, body[_MESSAGE_HEAD.size :])
            self._on_damage(DAMAGED)
        elif opcode == _SCHEMA:
            fields = io.BytesIO(body)
            schema = _read_number(fields, 2)
            self._kinds[schema] = _read_text(fields)
        elif opcode == _CHANNEL:
            fields = io.BytesIO(body)
            channel = _read_number(fields, 2)
            kind = self._kinds.get(_read_number(fields, 2), "")
            self._topics[channel] = Topic(_read_text(fields), kind, _read_text(fields))
        return None


def _records(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """Each record's opcode and body. Only a chunk is given in part, since it holds whole records."""
    while head := file.read(_RECORD_HEAD.size):
        if len(head) < _RECORD_HEAD.size or not any(head):  # a power cut can leave zeros
            raise DamageError(CUT_SHORT)
        opcode, size = _RECORD_HEAD.unpack(head)
        yield opcode, read_up_to(file, size) if opcode == _CHUNK else read_exactly(file, size)


def _read_number(file: BinaryIO, size: int) -> int:
    return int.from_bytes(read_exactly(file, size), "little")


def _read_text(file: BinaryIO) -> str:
    return read_sized(file).decode(errors="replace")
