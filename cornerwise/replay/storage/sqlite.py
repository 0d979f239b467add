"""The messages of rosbag2's SQLite file."""

import itertools
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, BinaryIO

from cornerwise.replay.storage.records import CUT_SHORT, DAMAGED, DamageError, OnDamage, Record, Topic

MAGIC = b"SQLite format 3\0"

_JOURNALS = ("-wal", "-journal")  # endings of the files that hold what a killed recorder had not yet merged
_MAX_SKIP = 2**40  # messages


def ready_database(path: Path, content: BinaryIO | None, cleanup: ExitStack) -> Path:
    """A file that needs nothing beside it. `content` is given if `path` is compressed.

    Journals are merged into a temporary copy, so that the recording is never written to.
    """
    journals = [each for ending in _JOURNALS if (each := Path(f"{path}{ending}")).is_file() and each.stat().st_size]
    if not content and not journals:
        return path
    copy = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), path.name)
    with content or path.open("rb") as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    for journal in journals:
        shutil.copyfile(journal, copy.with_name(journal.name))
    try:
        with closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA writable_schema = ON")
            database.execute("PRAGMA wal_checkpoint")
    except sqlite3.Error:
        pass  # reading it will tell of the damage
    return copy


def read_database(path: Path, on_damage: OnDamage) -> Iterator[Record]:
    """Raises DamageError."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            database.execute("PRAGMA writable_schema = ON")  # or a file that is shorter than it says is refused
            listed = database.execute("SELECT id, name, type, serialization_format FROM topics")
            topics = {number: Topic(*map(str, names)) for number, *names in listed}
            rows = _rows(database, on_damage)
            if path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:
                # SQLite fills the rest of the last page with zeros, which may be in the last message.
                rows = (row for row, _ in itertools.pairwise(rows))
                on_damage(CUT_SHORT)
            for topic, nanoseconds, data in rows:
                if topic in topics and isinstance(nanoseconds, int) and isinstance(data, bytes):
                    yield Record(topics[topic], nanoseconds * 1e-9, data)
                else:
                    on_damage(DAMAGED)
    except (sqlite3.Error, UnicodeError) as error:
        raise DamageError(f"{DAMAGED} ({error})") from None


def _rows(database: sqlite3.Connection, on_damage: OnDamage) -> Iterator[list[Any]]:
    """In the order of writing. After a bad page, it skips ever further ahead until it finds a good one."""
    last = -1
    skip = 0
    while skip < _MAX_SKIP:
        try:
            query = "SELECT id, topic_id, timestamp, data FROM messages WHERE id > ? ORDER BY id"
            for number, *row in database.execute(query, [last + skip]):
                if last < number < _MAX_SKIP:  # a bad page can hold any number
                    last = number
                    skip = 0
                    yield row
        except sqlite3.DatabaseError:
            on_damage(f"{CUT_SHORT} or damaged")
            skip = 2 * skip + 1
        else:
            return
