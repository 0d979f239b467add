"""Decompresses a file or a chunk as far as it is intact. Its first bytes say how it was compressed."""

import bz2
import gzip
import io
import lzma
import sys
from typing import Any, BinaryIO

from cornerwise.replay.storage.records import CUT_SHORT, DAMAGED, OnDamage
from cornerwise_core.io import size_limits

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def _open_zstd(file: BinaryIO) -> Any:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd  # comes with rosbags, as lz4 does
    return zstd.open(file)


def _open_lz4(file: BinaryIO) -> Any:
    import lz4.frame

    return lz4.frame.open(file)


_OPENERS: dict[bytes, Any] = {
    ZSTD_MAGIC: _open_zstd,
    b"\x04\x22\x4d\x18": _open_lz4,
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def unpacked(file: io.BufferedReader, on_damage: OnDamage) -> io.BufferedReader:
    """The file itself, unless it is compressed."""
    start = file.peek()
    opener = next((opener for magic, opener in _OPENERS.items() if start.startswith(magic)), None)
    return io.BufferedReader(_IntactPart(opener(file), on_damage)) if opener else file


def unpack(data: bytes) -> tuple[bytes, bool]:
    """The intact part of a compressed chunk or message, and whether that is all of it."""
    faults: list[str] = []
    file = unpacked(io.BufferedReader(io.BytesIO(data)), faults.append)
    whole = io.BytesIO()
    while whole.tell() <= size_limits.BAG_RECORD.maximum and (piece := file.read(1 << 20)):
        whole.write(piece)
    return whole.getvalue(), not faults and not file.peek()


class _IntactPart(io.RawIOBase):
    """Ends where its source fails."""

    def __init__(self, source: io.BufferedIOBase, on_damage: OnDamage) -> None:
        self._source = source
        self._on_damage = on_damage

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._source.closed:
            return 0
        try:
            data = self._source.read1(len(buffer))
        except Exception as error:  # each decompressor has errors of its own
            self._on_damage(CUT_SHORT if isinstance(error, EOFError) else DAMAGED)
            self._source.close()
            return 0
        buffer[: len(data)] = data
        return len(data)
