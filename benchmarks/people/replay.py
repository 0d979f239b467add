"""The memory and the time that `replay` needs, as a bag gets longer."""

import itertools
import math
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from benchmarks import needs
from benchmarks.table import Table
from cornerwise.replay import read_log
from cornerwise_core.config.params import Settings
from cornerwise_core.sensors.scan import Scan

MINUTES = (1, 15, 60)
SCAN_RATE = 10  # Hz
TRANSFORMS_PER_SCAN = 5

# The child measures itself: the peak that its parent is told includes the parent's own memory.
_MEASURED = """
import re, sys, time
from cornerwise.cli import main
assert main(sys.argv[1:]) == 0
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def memory(first: int | None) -> Table:
    log = read_log(needs.shared("data/laser_logs/freiburg-079-corrected.log.gz"), Settings())
    scans = [reading.data for reading in itertools.islice(log, first) if isinstance(reading.data, Scan)]
    rows = []
    for minutes in MINUTES:
        count = first or minutes * 60 * SCAN_RATE
        with tempfile.TemporaryDirectory() as folder:
            write_bag(Path(folder, "bag"), scans, count)
            command = [sys.executable, "-c", _MEASURED, "replay", f"{folder}/bag", "--out", folder]
            seconds, kilobytes = subprocess.check_output(command, text=True).split()[-2:]
            report = Path(folder, "report.html").stat().st_size
        rows.append(
            [f"{minutes} min", count, f"{int(kilobytes) / 1e3:.0f}", f"{float(seconds):.0f}", f"{report / 1e6:.1f}"]
        )
    return Table(["Bag", "Scans", "Peak memory (MB)", "CPU time (s)", "Report (MB)"], rows)


def write_bag(path: Path, scans: Sequence[Scan], count: int) -> None:
    """The scans, forwards and then backwards, until there are `count`."""
    store = get_typestore(Stores.ROS2_JAZZY)

    def make(kind: str, *fields: Any) -> Any:
        return store.types[kind.replace("/", "/msg/")](*fields)

    def header(nanoseconds: int, frame: str) -> Any:
        return make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(nanoseconds, 10**9)), frame)

    period = 10**9 // SCAN_RATE
    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as bag:
        tf = bag.add_connection("/tf", "tf2_msgs/msg/TFMessage", typestore=store)
        laser = bag.add_connection("/scan", "sensor_msgs/msg/LaserScan", typestore=store)
        steps = itertools.pairwise(itertools.cycle([*scans, *scans[::-1]]))
        for now, (scan, following) in zip(range(0, count * period, period), steps, strict=False):
            fan = scan.angle_min, 0.0, scan.increment, 0.0, 0.0, 0.0, scan.range_max
            ranges = scan.ranges.astype("f4"), np.empty(0, "f4")
            message = make("sensor_msgs/LaserScan", header(now, "base_link"), *fan, *ranges)
            bag.write(laser, now, store.serialize_cdr(message, laser.msgtype))
            move = np.array(scan.pose.inverse().compose(following.pose))
            for fraction in np.arange(TRANSFORMS_PER_SCAN) / TRANSFORMS_PER_SCAN:
                x, y, yaw = scan.pose.compose(scan.pose._make(fraction * move))
                rotation = make("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
                pose = make("geometry_msgs/Transform", make("geometry_msgs/Vector3", x, y, 0.0), rotation)
                time = now + round(fraction * period)
                link = make("geometry_msgs/TransformStamped", header(time, "odom"), "base_link", pose)
                bag.write(tf, time, store.serialize_cdr(make("tf2_msgs/TFMessage", [link]), tf.msgtype))
