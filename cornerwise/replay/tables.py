"""people.csv and blind_spots.csv, written as the log is read."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from cornerwise.replay.frames import ReplayFrame
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import cause_of, check_writable, write_whole


class Tables:
    def __init__(self, people: IO[bytes], spots: IO[bytes]) -> None:
        self._people = people
        self._spots = spots
        self.scans = 0
        self._tracks = 0
        self._blind_spots = 0
        people.write(b"t,id,x,y,vx,vy\n")
        spots.write(b"t,x,y\n")

    def add(self, frame: ReplayFrame) -> None:
        for track, (x, y, vx, vy) in zip(frame.people.ids, frame.people.states, strict=True):
            self._people.write(f"{frame.time:.4f},{track},{x:.3f},{y:.3f},{vx:.3f},{vy:.3f}\n".encode())
        for x, y in frame.blind_spots.centres:
            self._spots.write(f"{frame.time:.4f},{x:.3f},{y:.3f}\n".encode())
        self.scans += 1
        self._tracks += len(frame.people.ids)
        self._blind_spots += len(frame.blind_spots.centres)

    @property
    def summary(self) -> str:
        spots = self._blind_spots / self.scans
        return f"{self.scans} scans, with {spots:.2f} blind spots and {self._tracks / self.scans:.2f} tracks in each"


@contextlib.contextmanager
def writing_tables(folder: Path) -> Iterator[Tables]:
    """The files appear, whole, when the block ends with no error. Raises InputError."""
    people_file = folder / "people.csv"
    spots_file = folder / "blind_spots.csv"
    check_writable(people_file)
    check_writable(spots_file)
    try:
        with tempfile.TemporaryFile(dir=folder) as people, tempfile.TemporaryFile(dir=folder) as spots:
            yield Tables(people, spots)
            for file, rows in ((people_file, people), (spots_file, spots)):
                rows.seek(0)
                write_whole(file, rows)
    except OSError as error:
        raise InputError(f"{folder}: the tables cannot be written ({cause_of(error)})") from None
