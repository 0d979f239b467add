"""libsdformat, through the C functions that its command-line tool calls."""

import ctypes.util
import subprocess
import sys

import pytest

_LIBRARY = next(filter(None, (ctypes.util.find_library(f"sdformat{major}") for major in (15, 14, 13, 12))), None)
# It prints from C++, so it gets a process of its own. The zeros turn off the options of later releases.
_CALL = (
    "import ctypes, sys; sys.exit(getattr(ctypes.CDLL(sys.argv[1]), sys.argv[2])(sys.argv[3].encode(), 0, 0, 0, 0, 0))"
)

needs_sdformat = pytest.mark.skipif(not _LIBRARY, reason="needs libsdformat 12 or later (Debian: libsdformat-dev)")


def sdformat(function, path):
    """`cmdCheck` validates a file. `cmdPrint` prints it as SDF, converting URDF as Gazebo does."""
    return subprocess.run([sys.executable, "-c", _CALL, _LIBRARY, function, path], capture_output=True, text=True)
