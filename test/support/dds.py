"""What Linux shows of the transports in use."""

from pathlib import Path


def uses_shared_memory(pid):
    return "/dev/shm/fastrtps_port" in Path(f"/proc/{pid}/maps").read_text()


def udp_ports():
    _, *sockets = Path("/proc/net/udp").read_text().splitlines()
    return {int(line.split()[1].partition(":")[2], 16) for line in sockets}
