"""Keeps a simulated graph away from every real robot."""

import contextlib
import os
import random
import socket
from collections.abc import Iterator

from cornerwise_core.errors import GraphError

_DOMAINS = range(20, 102)  # the ports of higher ones clash with Linux's ephemeral range
_FIRST_PORT = 7400
_PORTS_PER_DOMAIN = 250
_DISCOVERY_PORT_OFFSETS = (0, *range(10, 40, 2))  # for multicast, and for the first 15 participants
_DISCOVERY_VARIABLES = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)


@contextlib.contextmanager
def private_domain() -> Iterator[int]:
    """Within the block, this process and its children use a DDS domain of their own, on this machine only."""
    before = dict(os.environ)
    with socket.socket(socket.AF_UNIX) as claim:
        domain = next((each for each in random.sample(_DOMAINS, len(_DOMAINS)) if _claim(claim, each)), None)
        if domain is None:
            raise GraphError("every ROS domain on this machine is in use")
        for name in _DISCOVERY_VARIABLES:
            os.environ.pop(name, None)
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def _claim(claim: socket.socket, domain: int) -> bool:
    if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
        return False
    try:
        # Any DDS program in the domain holds one of its discovery ports.
        for offset in _DISCOVERY_PORT_OFFSETS:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", _FIRST_PORT + _PORTS_PER_DOMAIN * domain + offset))
        claim.bind(f"\0cornerwise-domain-{domain}")  # the kernel frees the name when this process ends
    except OSError:
        return False
    return True
