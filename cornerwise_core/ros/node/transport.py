"""Keeps a process off Fast DDS's shared memory.

A process that freezes while it holds a lock there blocks all who write to it, for a second or more. Among them is the
node that should stop the robot. A write to a UDP socket never waits for its reader.
"""

import os
from pathlib import Path

_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE"
_TRANSPORTS = "FASTDDS_BUILTIN_TRANSPORTS"
_OWN_SETUP = (_PROFILE, "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY")


def avoid_shared_memory(middleware: str) -> None:
    """Call it before ROS starts. Whatever the user has set up for DDS comes first."""
    if not middleware.startswith("rmw_fastrtps") or os.environ.get(_TRANSPORTS):
        return
    os.environ[_TRANSPORTS] = "UDPv4"
    # This range adds shared memory whatever the transports are, so a profile has to stand in for it.
    if os.environ.get(_RANGE) == "LOCALHOST" and not _has_own_setup():
        os.environ[_PROFILE] = str(Path(__file__).with_name("localhost.xml").resolve(strict=True))
        os.environ[_RANGE] = "SYSTEM_DEFAULT"


def _has_own_setup() -> bool:
    return any(map(os.environ.get, _OWN_SETUP)) or Path("DEFAULT_FASTRTPS_PROFILES.xml").exists()
