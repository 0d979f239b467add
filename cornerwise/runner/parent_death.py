"""Makes sure that no child process outlives the command that started it."""

import ctypes
import signal

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None)  # looked up now, because a forked child must do very little


def end_with_parent() -> None:
    """Call in a child. Linux then sends it SIGTERM when its parent dies, even by SIGKILL."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
