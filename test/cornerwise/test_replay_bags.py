"""Bags as they are really left. rosbags writes each one, and what was written is what must be read."""

import gzip
import shutil
import sqlite3
import struct
import tracemalloc
from contextlib import closing

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2

from cornerwise.replay import read_log
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from support.bags import Bag

COUNT = 60
RANGES = np.random.default_rng(0).uniform(1, 7, (COUNT, 1081)).astype("f4")  # longer than one page of SQLite
KINDS = [
    *("ros1", "ros1 bz2", "ros1 lz4"),
    *("sqlite3", "sqlite3 file", "sqlite3 message"),
    *("mcap", "mcap file", "mcap message", "mcap storage"),
]


def record(folder, kind, scans=range(COUNT)):
    """The file of a bag in which scan `i` is taken at x = i / 10. It has several chunks."""
    storage, _, compression = kind.upper().partition(" ")
    if storage == "ROS1":
        folder.mkdir()
        bag = Bag(folder / "a.bag", 1)
        bag.writer.chunk_threshold = 30_000
        if compression:
            bag.writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    else:
        bag = Bag(folder, 2, storage)
        if compression:
            bag.writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with bag.writer:
        for i in scans:
            bag.write("/tf", i / 10, bag.transform(i / 10, i / 10))
            bag.write("/scan", i / 10, bag.scan(i / 10, RANGES[i]))
            if storage == "MCAP" and i % 7 == 6:
                bag.writer.storage.close_chunk()
    return next(file for file in folder.iterdir() if file.name != "metadata.yaml")


def scans_in(path):
    """The numbers of the scans that are read. Each must be exactly as written."""
    numbers = []
    for scan, robot, _ in read_log(path, Settings()):
        numbers.append(round((scan.time - 100) * 10))
        assert np.array_equal(scan.raw, RANGES[numbers[-1], :: len(RANGES[0]) // len(scan.raw)])
        assert robot.x == pytest.approx(numbers[-1] / 10)
    return numbers


@pytest.mark.parametrize("kind", KINDS)
def test_a_bag_is_read_whole_with_or_without_its_metadata_and_by_any_name(tmp_path, caplog, kind):
    file = record(tmp_path / "bag", kind)
    assert scans_in(file.parent) == [*range(COUNT)]
    (file.parent / "metadata.yaml").unlink(missing_ok=True)
    assert scans_in(file.parent) == [*range(COUNT)]
    assert scans_in(file.rename(tmp_path / "recovered")) == [*range(COUNT)]
    assert not caplog.text


@pytest.mark.parametrize("kind", KINDS)
def test_a_bag_that_is_cut_anywhere_gives_what_is_intact_and_a_warning(tmp_path, caplog, kind):
    file = record(tmp_path / "bag", kind)
    whole = file.read_bytes()
    for fraction in np.random.default_rng(1).uniform(0.75, 0.9, 3):
        caplog.clear()
        file.write_bytes(whole[: int(fraction * len(whole))])
        numbers = scans_in(file.parent)
        assert numbers == [*range(len(numbers))]
        # Zstandard gives up its last block of 128 kB, and the others at most a chunk.
        assert len(numbers) >= (15 if "file" in kind else fraction * COUNT - 8)
        assert caplog.text.count("cut short") == 1


@pytest.mark.parametrize("kind", ["ros1 bz2", "sqlite3", "mcap storage"])
def test_damage_in_the_middle_costs_only_what_is_near_it(tmp_path, caplog, kind):
    file = record(tmp_path / "bag", kind)
    data = bytearray(file.read_bytes())
    middle = len(data) // 2 // 4096 * 4096
    size = 8192 if kind == "sqlite3" else 100
    data[middle : middle + size] = b"\xff" * size
    file.write_bytes(data)
    numbers = [round((scan.time - 100) * 10) for scan, _, _ in read_log(file, Settings())]
    assert COUNT - 8 <= len(numbers) < COUNT
    assert numbers[-1] == COUNT - 1
    assert "damaged" in caplog.text or "cannot be decoded" in caplog.text


@pytest.mark.parametrize("kind", ["ros1", "mcap storage", "sqlite3"])
def test_no_damage_gives_a_traceback(tmp_path, kind):
    file = record(tmp_path / "bag", kind, range(3))
    whole = np.frombuffer(file.read_bytes(), np.uint8)
    random = np.random.default_rng(2)
    outcomes = set()
    for _ in range(20):
        data = whole.copy()
        data[random.integers(len(data), size=10)] = random.integers(256, size=10)
        file.write_bytes(data[: random.integers(2 * len(data))])
        try:
            outcomes.add(len(list(read_log(file, Settings()))))
        except InputError as error:
            outcomes.add(str(file) in str(error) and "refused")
    assert "refused" in outcomes
    assert outcomes <= {"refused", 1, 2, 3}


@pytest.mark.parametrize("kind", ["ros1", "ros1 bz2", "ros1 lz4"])
def test_the_chunk_that_ros_1_was_writing_has_no_size_yet(tmp_path, kind):
    data = record(tmp_path / "bag", kind, range(5)).read_bytes()
    start = 13 + 4096  # of the only chunk
    start += data[start:].index(b"op=\x05") - 8
    (header_size,) = struct.unpack_from("<I", data, start)
    body = start + 4 + header_size + 4
    (size,) = struct.unpack_from("<I", data, body - 4)
    (tmp_path / "a.bag.active").write_bytes(data[: body - 4] + bytes(4) + data[body : body + size])
    assert scans_in(tmp_path / "a.bag.active") == [*range(5)]


def test_messages_in_sqlite_s_write_ahead_log_are_read_and_the_bag_is_left_as_it_was(tmp_path):
    file = record(tmp_path / "bag", "sqlite3", range(5))
    later = record(tmp_path / "later", "sqlite3", range(5, 10))
    with closing(sqlite3.connect(file, isolation_level=None)) as recorder:
        recorder.execute("PRAGMA journal_mode = WAL")
        recorder.execute("ATTACH ? AS later", [str(later)])
        recorder.execute("INSERT INTO messages SELECT id + 10, topic_id, timestamp, data FROM later.messages")
        left = shutil.copytree(file.parent, tmp_path / "what? #1")
    before = {each: each.read_bytes() for each in left.iterdir()}
    assert scans_in(left) == [*range(10)]
    assert {each: each.read_bytes() for each in left.iterdir()} == before


@pytest.mark.parametrize(
    "metadata",
    [
        b"",
        b"\0" * 99,
        b"a: [",
        b"rosbag2_bagfile_information:\n  version: 8\n",
        b"- 1",
        b"rosbag2_bagfile_information: {relative_file_paths: [renamed_0.mcap]}",
    ],
)
def test_a_split_bag_with_bad_metadata_is_read_in_order(tmp_path, caplog, metadata):
    bag = tmp_path / "bag"
    bag.mkdir()
    record(tmp_path / "a", "mcap", range(3)).rename(bag / "bag_9.mcap")
    record(tmp_path / "b", "mcap file", range(3, 6)).rename(bag / "bag_10.mcap.zstd")
    last = record(tmp_path / "c", "mcap", range(6, 9)).rename(bag / "bag_11.mcap")
    (bag / "bag_11.mcap.gz").write_bytes(gzip.compress(last.read_bytes())[:-99])  # it was being compressed
    (bag / "bag_12.mcap").touch()
    (bag / "metadata.yaml").write_bytes(metadata)
    assert scans_in(bag) == [*range(9)]
    assert "metadata.yaml" in caplog.text
    assert "bag_12.mcap: is empty" in caplog.text


@pytest.mark.parametrize("order", ["late", "first", "last"])
def test_transforms_are_found_wherever_they_were_recorded_and_cover_each_sweep(tmp_path, caplog, order):
    bag = Bag(tmp_path / "bag", 2, "mcap")
    times = np.arange(0, 80, 0.5)  # longer than the transforms are kept
    delay = 2 * (order == "late")
    messages = [("/tf", t + delay, bag.transform(t, t)) for t in times]
    messages += [("/scan", t, bag.scan(t, [2.0] * 5, "laser", time_increment=0.05)) for t in times[1:-1]]
    messages += [("/tf_static", 70, bag.transform(70, 0.25, parent="base_link", child="laser"))]
    keys = {"late": lambda each: each[1], "first": lambda each: each[0] == "/scan", "last": lambda each: each[0]}
    with bag.writer:
        for message in sorted(messages, key=keys[order]):
            bag.write(*message)
    readings = list(read_log(tmp_path / "bag", Settings()))
    assert [each.data.pose.x for each in readings] == pytest.approx(times[1:-1] + 0.25)
    assert [each.sweep[-1][1].x for each in readings] == pytest.approx(times[1:-1] + 0.2)
    assert not caplog.text


def test_a_scanner_with_no_range_is_named_with_its_value(tmp_path):
    bag = Bag(tmp_path / "bag", 2)
    with bag.writer:
        bag.write("/scan", 0, bag.scan(0, [2.0] * 5, range_max=0.0))
    with pytest.raises(InputError, match="on /scan: its range_max is 0;"):
        list(read_log(tmp_path / "bag", Settings()))


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_the_memory_for_reading_stops_growing(tmp_path, storage):
    bag = Bag(tmp_path / "bag", 2, storage)
    with bag.writer:
        for time in range(600):
            bag.write("/tf", time, bag.transform(time, time))
            if time % 10 == 0:
                bag.write("/scan", time, bag.scan(time, RANGES[0]))
    readings = read_log(tmp_path / "bag", Settings())
    next(readings)
    tracemalloc.start()
    try:
        held = [tracemalloc.get_traced_memory()[0] for _ in readings]
    finally:
        tracemalloc.stop()
    assert len(held) == 59
    assert held[55] - held[15] < 30_000  # the transforms between would take 150 kB, and the scans 700 kB
