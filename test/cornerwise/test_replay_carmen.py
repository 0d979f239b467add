"""Each form of laser line, with its fields in the order that CARMEN's logger writes them."""

import bz2
import gzip
import lzma
import math

import numpy as np
import pytest

from cornerwise.parameters.command_line import resolve
from cornerwise.replay import read_log
from cornerwise_core.errors import InputError

SETTINGS = "0 -1.570796 3.141593 0.785398 8.0 0.01 0"
RANGES = "5 1.0 2.0 3.0 4.0 8.0"
LINES = {
    "FLASER": "FLASER {ranges} {x} 0 0 9 9 9",
    "RLASER": "RLASER {ranges} {x} 0 0 9 9 9",
    "LASER3": "LASER3 {ranges}",
    "RAWLASER1": "RAWLASER1 {settings} {ranges} 0",
    "RAWLASER with remissions": "RAWLASER4 {settings} {ranges} 5 9 9 9 9 9",
    "ROBOTLASER1": "ROBOTLASER1 {settings} {ranges} 0 {x} 0 0 {x} 0 0 9 9 9 9 9",
    "ROBOTLASER with remissions": "ROBOTLASER2 {settings} {ranges} 5 9 9 9 9 9 {x} 0 0 {x} 0 0 9 9 9 9 9",
    "ROBOTLASER with no turn axis": "ROBOTLASER1 {settings} {ranges} 0 {x} 0 0 {x} 0 0 9 9 9 9",
    "ROBOTLASER with no count of remissions": "ROBOTLASER0 {settings} {ranges} {x} 0 0 {x} 0 0 9 9 9 9",
}


def log(*forms, count=20, ranges=RANGES):
    """The robot is at x = t. Scans come at whole seconds, and odometry between them."""
    lines = []
    for t in range(count):
        lines += [f"ODOM {t - 0.5} 0 0 0 0 0 {t - 0.5} host 0"]
        lines += [f"{LINES[form]} {t} host 0".format(settings=SETTINGS, ranges=ranges, x=t) for form in forms]
    return "\n".join([*lines, f"ODOM {count} 0 0 0 0 0 {count} host 0", ""])


def read(tmp_path, content, *settings):
    (tmp_path / "log").write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_log(tmp_path / "log", resolve(None, None, settings)))


@pytest.mark.parametrize("form", LINES)
def test_every_form_gives_the_same_scans(tmp_path, caplog, form):
    readings = read(tmp_path, log(form))
    assert [each.data.time for each in readings] == [*range(20)]
    for t, (scan, robot, _) in enumerate(readings):
        assert robot == pytest.approx((t, 0, 0))
        half = math.sqrt(0.5)
        hits = np.array([[0, -1], [2 * half, -2 * half], [3, 0], [4 * half, 4 * half]])
        assert scan.points == pytest.approx(hits + np.array([t, 0]), abs=1e-5)
    assert not caplog.text


@pytest.mark.parametrize("form", LINES)
def test_a_last_line_that_is_cut_anywhere_is_never_misread(tmp_path, form):
    text = log(form, count=3).rpartition("\nODOM")[0]
    for cut in range(text.rindex("\n"), text.rindex(" host")):
        assert [each.data.time for each in read(tmp_path, text[:cut])] == [0, 1]


def test_a_scan_that_is_logged_in_three_forms_is_read_once_and_another_laser_can_be_chosen(tmp_path):
    text = log("RAWLASER1", "ROBOTLASER1", "FLASER", "RLASER").replace("RLASER 5 1.0", "RLASER 5 1.5")
    assert [each.data.ranges[0] for each in read(tmp_path, text)] == [1.0] * 20
    assert [each.data.ranges[0] for each in read(tmp_path, text, "scan_topics=RLASER")] == [1.5] * 20
    with pytest.raises(InputError, match="has no LASER4 line; set scan_topics to one of FLASER, ROBOTLASER1"):
        read(tmp_path, text, "scan_topics=LASER4")


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_log_that_is_cut_short_gives_what_is_intact(tmp_path, caplog, module):
    packed = module.compress(log("FLASER").encode())
    assert len(read(tmp_path, packed)) == 20
    assert not caplog.text
    assert len(read(tmp_path, packed[:-4])) == 20
    assert "is cut short" in caplog.text


@pytest.mark.parametrize("form", ["FLASER", "ROBOTLASER1"])
def test_too_many_beams_are_refused_by_the_stated_limit(tmp_path, form):
    with pytest.raises(InputError, match="line 2: the scan is over the limit of 100,000 beams"):
        read(tmp_path, log(form, count=1, ranges="100001" + " 1" * 100_001))


def test_a_maximum_range_of_0_is_named(tmp_path):
    with pytest.raises(InputError, match="line 2: its maximum_range is 0;"):
        read(tmp_path, log("ROBOTLASER1").replace("8.0 0.01", "0 0.01"))
