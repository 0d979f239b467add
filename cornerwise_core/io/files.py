"""Reads text in the usual Unicode encodings, and writes files atomically."""

import codecs
import io
import os
import secrets
import shutil
import tempfile
from pathlib import Path
from typing import IO

from cornerwise_core.errors import InputError
from cornerwise_core.io import size_limits


def read_text(path: Path, limit: size_limits.Limit = size_limits.FILE_SIZE) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limit.maximum + 1)  # a pipe has no size to ask for
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({cause_of(error)})") from None
    limit.check(len(data), path)
    expected = "expected UTF-8, or UTF-16 with a byte-order mark"
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: is not text; {expected}") from None
    if "\0" in text:
        raise InputError(f"{path}: is not text; {expected}")
    return text


def encoding_of(data: bytes) -> str:
    """UTF-8, unless a byte-order mark says otherwise."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    return "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"


def cause_of(error: Exception) -> str:
    """The error's text, without the file name that an OSError would repeat."""
    return getattr(error, "strerror", None) or str(error)


def check_writable(path: Path) -> None:
    """Raise InputError if the file could not be written. Call it before long work. It creates the folder."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder; expected the name of a file")
        if not _is_stream(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"{path.parent}: is not a folder that can be written to ({cause_of(error)})") from None


def write_whole(path: Path, content: str | bytes | IO[bytes]) -> None:
    """Write atomically: after any failure, the file has either its old content or all of `content`."""
    data = content.encode(errors="replace") if isinstance(content, str) else content  # file names need not be UTF-8
    source = io.BytesIO(data) if isinstance(data, bytes) else data
    try:
        if _is_stream(path):
            with path.open("wb") as stream:
                shutil.copyfileobj(source, stream)
        else:
            _replace(Path(os.path.realpath(path)), source)
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be written ({cause_of(error)})") from None


def _is_stream(path: Path) -> bool:
    """A pipe or a device, which must be written to and never replaced."""
    return path.is_fifo() or path.is_char_device()


def _replace(path: Path, source: IO[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        with partial.open("xb") as file:
            shutil.copyfileobj(source, file)
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only now
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
