"""Scans are corrected on every path to their readers: `replay`, `Stack` and the nodes."""

import numpy as np
import pytest
from sensor_msgs.msg import LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage

from cornerwise import Stack
from cornerwise.replay import read_log
from cornerwise.replay.frames import perceive
from cornerwise_core import Pose, Scan, Settings, Twist
from cornerwise_core.ros.messages import clouds, convert, qos
from support.driver import header
from support.graph import graph
from support.worlds import box, scan_of


@pytest.mark.parametrize(
    ("log", "twin"),
    [("weave_skewed", "weave_instant"), ("lds_zeros", "lds_inf"), ("hall_fades_at_5m", "hall_says_5m")],
)
def test_a_real_scanners_log_shows_what_its_ideal_twin_shows(shared, log, twin):
    def counts(name):
        frames = list(perceive(read_log(shared / "faults/logs" / name, Settings()), Settings()))
        people = [frame.people.confirmed for frame in frames]
        ids = {track for tracks in people for track in tracks.ids}
        return len(ids), sum(map(len, people)), np.mean([len(frame.blind_spots) for frame in frames])

    ids, rows, spots = counts(f"controls/{twin}")
    assert counts(log) == (ids, pytest.approx(rows, abs=2), pytest.approx(spots, abs=0.2))


# The robot turns at 2 rad/s, so a sweep of 0.2 s fans out by 0.4 rad more than the driver says.
TURN_RATE = 2.0
SWEEP = 0.2
FOV = 4.0
FAN = FOV + TURN_RATE * SWEEP
WALLS = [[-3, 1, 2, 1], [2, 1, 2, 5], *box(-3, -2, 5, 5)]
RANGES = scan_of(WALLS, pose=Pose(yaw=(FAN - FOV) / 2), fov=FAN, beams=501).ranges
SPOT = pytest.approx(np.array([[2.11, 1.34]]), abs=0.05)


def test_a_stack_deskews_with_the_odometry_of_its_steps():
    def spots(time_increment):
        stack = Stack()
        for time in (0.0, 0.1, 0.2):
            stack.step(time, Pose(yaw=TURN_RATE * time), Twist(), Pose())
        scan = Scan.from_driver(0.0, Pose(), -FOV / 2, FOV / 500, RANGES, (0.1, 8), time_increment=time_increment)
        stack.sense(scan, Pose(), Pose())
        return stack._snapshot(0.2).blind_spots.centres

    assert spots(SWEEP / 500) == SPOT != spots(0.0)


def test_a_node_deskews_with_its_transforms(tmp_path):
    with graph(tmp_path, ["blind_spot_layer"], {"autostart": True}) as (client, _):
        heard = client.listen(PointCloud2, "blind_spots", qos.SENSOR)
        tf = client.node.create_publisher(TFMessage, "tf", 10)
        scans = client.node.create_publisher(LaserScan, "scan", 10)
        times = (100.0, 100.1, 100.2)
        links = [convert.link_message(header("odom", t), "base_link", Pose(yaw=TURN_RATE * (t - 100))) for t in times]
        scan = LaserScan(header=header("base_link", 100.0), range_max=8.0, ranges=RANGES.tolist())
        scan.angle_min = -FOV / 2
        scan.angle_increment = FOV / 500
        scan.time_increment = SWEEP / 500

        def send():
            tf.publish(TFMessage(transforms=links))
            scans.publish(scan)

        client.node.create_timer(0.1, send)
        client.wait(lambda: heard)
        assert clouds.to_blind_spots(heard[0]).centres == SPOT
