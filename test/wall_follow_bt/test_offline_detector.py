import math
import re

import numpy as np
import pytest

from benchmarks.walls.worlds import floor_plan
from cornerwise.cli import main
from cornerwise.replay import read_log
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from support.worlds import scan_of
from wall_follow_bt.corridors.offline_detector import OfflineCorridorDetector
from wall_follow_bt.params import CorridorParams


def test_a_drive_there_and_back_finds_the_corridor_and_its_opening_both_ways(rng):
    walls = floor_plan([(-1, -1, 13, 1), (5, 0, 7, 4), (2, -1.2, 3, 0)])
    detector = OfflineCorridorDetector(CorridorParams())
    poses = [Pose(x, 0.3, 0.2) for x in np.arange(0, 12, 0.3)] + [Pose(x, 0, 3) for x in np.arange(12, 0, -0.3)]
    for time, pose in enumerate(poses):
        detector.update(pose, scan_of(walls, pose=pose, time=time, fov=math.pi, beams=181, rng=rng))
    assert len(detector.sections) > 50
    assert np.array([(each.middle.y, each.width) for each in detector.sections]) - (0, 2) == pytest.approx(0, abs=0.03)
    found = np.array([(*each.mouth, each.width) for each in detector.openings])
    assert found == pytest.approx(np.array([(6, 1, math.pi / 2, 2)] * 2), abs=0.25)


def test_a_real_corridor_s_straight_wall_comes_out_straight_though_the_other_steps_in_and_out(shared):
    detector = OfflineCorridorDetector(CorridorParams())
    for reading in read_log(shared / "data/laser_logs/seattle-corrected.log.gz", Settings()):
        detector.update(reading.robot, reading.data)
    sections = [each for each in detector.sections if -35 < each.middle.x < -5]
    x, north = np.array([(each.middle.x, each.middle.y + each.width / 2) for each in sections]).T
    assert len(x) >= 20
    assert np.median(np.abs(np.polyval(np.polyfit(x, north, 1), x) - north)) < 0.08


def test_replay_draws_what_it_found(shared, tmp_path, capsys):
    assert main(["replay", str(shared / "data/laser_logs/seattle-corrected.log.gz"), "--out", str(tmp_path)]) == 0
    counts = re.search(r"In a corridor at (\d+) of 241 scans; (\d+) openings", capsys.readouterr().out).groups()
    page = (tmp_path / "report.html").read_text()
    drawn = [re.search(f'class="{kind}" d="([^"]*)"', page)[1].count("M") for kind in ("rungs", "openings")]
    assert drawn == list(map(int, counts))
    assert min(drawn) > 10
