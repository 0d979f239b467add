"""Puts a section's results between its markers, `<!-- name -->` and `<!-- end -->`, in the docs."""

import os
import platform
import re
from pathlib import Path

from benchmarks.table import Table
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import read_text, write_whole

PAGES = ("docs/results.md", "docs/papers.md")
README = "README.md"


def check_place(root: Path, name: str) -> Path:
    """The page that holds the section. Find out before a long measurement, not after it."""
    places = [root / page for page in PAGES for _ in _span(name).findall(read_text(root / page))]
    if len(places) != 1:
        raise InputError(f"{' or '.join(PAGES)}: expected one <!-- {name} -->, followed by <!-- end -->")
    return places[0]


def publish(root: Path, name: str, table: Table, first: int | None = None) -> None:
    page = check_place(root, name)
    command = name if first is None else f"{name} --first {first} --write"
    _fill(page, name, f"\n\n{table.markdown()}\n\n<sub>`./run benchmark {command}`, {_machine()}</sub>\n\n")
    if table.headline:
        _fill(root / README, name, table.headline)


def _span(name: str) -> re.Pattern[str]:
    # It never crosses another marker, so a lost `end` cannot cost the prose that follows.
    return re.compile(rf"(?<=<!-- {re.escape(name)} -->)(?:(?!<!--).)*(?=<!-- end -->)", re.DOTALL)


def _fill(file: Path, name: str, content: str) -> None:
    write_whole(file, _span(name).sub(lambda _: content, read_text(file)))


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    return f"on {os.cpu_count()} cores of {model[1] if model else platform.machine()}"
