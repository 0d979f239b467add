"""Set-up steps that are done once and survive an interruption."""

import hashlib
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Step:
    name: str
    description: str
    inputs: Sequence[Path | str]
    run: Callable[[], None]

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for item in self.inputs:
            digest.update(item.read_bytes() if isinstance(item, Path) else item.encode())
        return digest.hexdigest()

    def is_done(self, marks: Path) -> bool:
        mark = marks / self.name
        return mark.exists() and mark.read_text() == self.fingerprint()


def run_pending(steps: Sequence[Step], marks: Path) -> None:
    """Run each step that never finished or whose inputs have changed."""
    for number, step in enumerate(steps, 1):
        if step.is_done(marks):
            continue
        print(f"Set-up {number}/{len(steps)}: {step.description}", file=sys.stderr, flush=True)
        (marks / step.name).unlink(missing_ok=True)
        step.run()
        marks.mkdir(parents=True, exist_ok=True)
        (marks / step.name).write_text(step.fingerprint())
