"""How hot loops are compiled."""

import functools
import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import is_jitted

_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile with Numba, cached on disk. The kernel releases the GIL, so a node stays responsive beside it."""
    return _compile(function, nogil=True)


def inlined(function: _F) -> _F:
    """A small kernel for other kernels' inner loops.

    It does no reference counting, which would take longer than its work. So it must not create or return an array.
    """
    return _compile(function, forceinline=True, _nrt=False)


def _compile(function: _F, **options: bool) -> _F:
    # Numba's cache notices edits to this function's file only, and would keep stale copies of kernels that it calls
    # and constants that it reads from other files. The cache is filed by qualified name, so those go into the name.
    others = _kernel_files(function, {__file__}) - {function.__code__.co_filename}
    digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in sorted(others)))
    digest.update(repr(sorted(_constants(function, {}).items())).encode())
    function.__qualname__ += f"_{digest.hexdigest()[:8]}"
    try:
        return numba.njit(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written to
        _warn_of_no_cache()
        return numba.njit(error_model="numpy", **options)(function)


@functools.cache
def _warn_of_no_cache() -> None:
    warnings.warn("kernels are compiled at every start; set NUMBA_CACHE_DIR to a writable folder", stacklevel=1)


def _kernel_files(function: Callable[..., Any], found: set[str]) -> set[str]:
    found.add(function.__code__.co_filename)
    for value in list(function.__globals__.values()):
        if is_jitted(value) and value.py_func.__code__.co_filename not in found:
            _kernel_files(value.py_func, found)
    return found


def _constants(function: Callable[..., Any], found: dict[str, list[str]]) -> dict[str, list[str]]:
    """The numbers that this function's module defines or imports, and likewise for the kernels that it imports."""
    values = list(function.__globals__.items())
    found[function.__module__] = [f"{name}={value}" for name, value in values if isinstance(value, int | float)]
    for _, value in values:
        if is_jitted(value) and value.py_func.__module__ not in found:
            _constants(value.py_func, found)
    return found
