import gzip
import math

import numpy as np
import pytest

from cornerwise.cli import main
from cornerwise.report.thinning import EvenSample
from cornerwise_core.geometry import Pose
from support.bags import Bag
from support.cameras import image_of
from support.worlds import box, scan_of

# The robot drives towards a corner at (2, 1), while someone crosses in front at 1 m/s.
WALLS = [[-3, 1, 2, 1], [2, 1, 2, 5], *box(-3, -3, 5, 5)]
TIMES = np.arange(0, 2, 0.1)


def scans(moving=True):
    for time in TIMES:
        pose = Pose(0.3 * time * moving)
        yield time, pose, scan_of(WALLS, [(3.5, time - 2, 0.2)], pose, fov=math.pi, beams=361).ranges


def carmen():
    lines = [
        f"FLASER 361 {' '.join(f'{r:.3f}' for r in [*ranges[:-1], 81.9])} {pose.x} 0 0 0 0 0 {100 + time} host 0"
        for time, pose, ranges in scans()
    ]
    return "\n".join(["# FLASER num_readings", "ODOM 0 0 0", *lines, ""])


def write_bag(path, version, odometry=True):
    bag = Bag(path, version)
    with bag.writer:
        for time, pose, ranges in scans(odometry):
            angles = {"angle_min": -math.pi / 2, "angle_increment": math.pi / 360, "range_max": 8.0}
            bag.write(
                "/base_scan",
                time,
                bag.make(
                    "sensor_msgs/msg/LaserScan", header=bag.header(time, "laser"), ranges=ranges.astype("f4"), **angles
                ),
            )
            if odometry:
                state = bag.make("nav_msgs/msg/Odometry", header=bag.header(time, "odom"), child_frame_id="laser")
                state.pose.pose.position.x = pose.x
                state.pose.pose.orientation.w = 1.0
                bag.write("/odom", time, state)


def table(file):
    return np.genfromtxt(file, delimiter=",", names=True)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.log", lambda path: path.write_text(carmen())),
        ("a.log.gz", lambda path: path.write_bytes(gzip.compress(carmen().encode()))),
        (
            "windows.log",
            lambda path: path.write_bytes((carmen() + "FLASER 361 1.0").replace("\n", "\r\n").encode("utf-16")),
        ),
        ("a.bag", lambda path: write_bag(path, 1)),
        ("bag", lambda path: write_bag(path, 2)),
        ("still", lambda path: write_bag(path, 2, odometry=False)),
    ],
)
def test_every_kind_of_log_gives_the_corner_and_the_walker(tmp_path, name, write):
    write(tmp_path / name)
    assert main(["replay", str(tmp_path / name), "--out", str(tmp_path / "out")]) == 0
    people = table(tmp_path / "out/people.csv")
    spots = table(tmp_path / "out/blind_spots.csv")
    assert people.dtype.names == ("t", "id", "x", "y", "vx", "vy")
    assert len(set(people["id"])) == 1
    assert [people[-1][column] for column in ("t", "x", "y", "vx", "vy")] == pytest.approx(
        [1.9, 3.5, -0.1, 0, 1], abs=0.1
    )
    assert spots["t"] == pytest.approx(TIMES)
    assert np.hypot(spots["x"] - 2, spots["y"] - 1).max() < 0.4
    assert "20 scans" in (tmp_path / "out/report.html").read_text()


def test_depth_images_in_a_bag(tmp_path):
    bag = Bag(tmp_path / "bag", 2)
    image = image_of(walls=WALLS)
    (fx, fy, cx, cy) = image.intrinsics
    header = bag.header(0, "optical")
    mount = bag.make("geometry_msgs/msg/TransformStamped", header=bag.header(0, "base_link"), child_frame_id="optical")
    turn = mount.transform.rotation
    mount.transform.translation.z = 0.35
    (turn.x, turn.y, turn.z, turn.w) = image.mount.rotation
    pixels = (1000 * image.depths).astype("<u2").view(np.uint8).ravel()
    with bag.writer:
        bag.write("/tf_static", 0, bag.make("tf2_msgs/msg/TFMessage", transforms=[mount]))
        bag.write(
            "/eye/depth/camera_info",
            0,
            bag.make("sensor_msgs/msg/CameraInfo", k=np.array([fx, 0, cx, 0, fy, cy, 0, 0, 1])),
        )
        bag.write(
            "/eye/depth/image",
            0,
            bag.make(
                "sensor_msgs/msg/Image", header=header, height=120, width=160, step=320, encoding="16UC1", data=pixels
            ),
        )
    assert main(["replay", str(tmp_path / "bag"), "--out", str(tmp_path), "--set", "sensors=depth"]) == 0
    spot = table(tmp_path / "blind_spots.csv")
    assert math.dist((spot["x"], spot["y"]), (2, 1)) < 0.5


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.log", None, "does not exist"),
        ("a.log", b"ODOM 1 2 3\n", "has no FLASER line"),
        ("a.log", b"FLASER 3 1 x 1 0 0 0 0 0 0 1\nFLASER 3 1 1 1 0 0 0 0 0 0 2\n", "line 1: expected FLASER"),
        ("a.log.gz", gzip.compress(bytes(999), mtime=0)[:15], "cannot be read"),
        ("a.bag", b"#ROSBAG V2.0\nrubbish", "cannot be read as a ROS bag"),
    ],
)
def test_a_bad_log_gets_one_line_and_exit_2(tmp_path, capsys, name, content, cause):
    if content:
        (tmp_path / name).write_bytes(content)
    assert main(["replay", str(tmp_path / name), "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_topic_that_the_bag_lacks_is_named_with_those_it_has(tmp_path, capsys):
    write_bag(tmp_path / "bag", 2)
    assert main(["replay", str(tmp_path / "bag"), "--out", str(tmp_path), "--set", "scan_topics=front"]) == 2
    assert "on front; set scan_topics to one of /base_scan" in capsys.readouterr().err


@pytest.mark.parametrize("log", ["bags/macfirst_floor_take_2", "laser_logs/csail-corrected.log.gz"])
def test_real_logs_have_blind_spots_and_few_tracks(shared, tmp_path, log):
    assert main(["replay", str(shared / "data" / log), "--out", str(tmp_path)]) == 0
    scans = len(set(table(tmp_path / "blind_spots.csv")["t"]))
    assert scans > 300
    assert len((tmp_path / "people.csv").read_text().splitlines()) < scans


def test_odometry_under_other_frame_names_is_not_ignored_in_silence(tmp_path, caplog):
    bag = Bag(tmp_path / "bag", 2)
    with bag.writer:
        for time, pose, ranges in scans():
            link = bag.make("geometry_msgs/msg/TransformStamped", header=bag.header(time, "r1/odom"))
            link.child_frame_id = "r1/base"
            link.transform.translation.x = pose.x
            link.transform.rotation.w = 1.0
            bag.write("/tf", time, bag.make("tf2_msgs/msg/TFMessage", transforms=[link]))
            fan = {"angle_min": -math.pi / 2, "angle_increment": math.pi / 360, "ranges": ranges.astype("f4")}
            header = bag.header(time, "r1/base")
            bag.write("/scan", time, bag.make("sensor_msgs/msg/LaserScan", header=header, range_max=8.0, **fan))
    command = ["replay", str(tmp_path / "bag"), "--out", str(tmp_path / "out")]
    assert main([*command, "--set", "odom_frame=r1/odom", "--set", "robot_base_frame=r1/base"]) == 0
    assert table(tmp_path / "out/people.csv")[-1]["x"] == pytest.approx(3.5, abs=0.1)
    assert not caplog.text
    assert main(command) == 0
    assert caplog.text.count("see odom_frame and robot_base_frame") == 1


@pytest.mark.parametrize("count", [1, 10, 11, 21, 1000, 1281])
def test_the_report_keeps_a_bounded_and_even_sample_of_any_log(count):
    sample = EvenSample(10)
    for number in range(count):
        sample.offer(lambda number=number: number)
    stride = 2 ** max(math.ceil(math.log2(count / 10)), 0)
    assert sample.items == [*range(0, count, stride)]
    assert min(count, 5) <= len(sample.items) <= 10
