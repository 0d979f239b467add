"""Keeps Python's garbage collector from walking Numba's objects, which would take longer than a control cycle."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def freeze_gc_after() -> Iterator[None]:
    """What is alive after the block is left out of every collection, until the next such block."""
    usual = gc.get_threshold()
    if gc.get_freeze_count():
        gc.unfreeze()
        gc.collect()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*usual)
