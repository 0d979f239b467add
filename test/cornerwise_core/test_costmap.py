import numpy as np
import pytest

from cornerwise_core.costmap.layered import LayeredCostmap
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.costmap.sweep import ObstacleField, swept_gaps
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint, point_gap
from cornerwise_core.tracks import Tracks
from support.worlds import box, scan_of, wall_map

ROOM = box(-3, -3, 3, 3)
ROUND = Footprint.round(0.2)
OBLONG = Footprint.polygon(np.array([[0.3, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.3, -0.2]]))


def layers(*scans, footprint=ROUND, people=None):
    layered = LayeredCostmap(CostmapParams(), footprint, 0.6)
    for scan in scans:
        layered.observe(scan, people or Tracks())
    return layered


def clearance_at(layered, *point):
    costmap = layered.combine(np.zeros((1, 2)), 4.0)
    return costmap.clearance[costmap.grid.cell_of(np.array(point))]


def test_an_obstacle_is_marked_and_cleared_once_the_laser_sees_past_it():
    layered = layers(scan_of(ROOM, [(1.5, 0, 0.2)]))
    assert clearance_at(layered, 1.0, 0.0) == pytest.approx(0.3, abs=0.04)
    layered.observe(scan_of(ROOM, time=0.1), Tracks())
    assert clearance_at(layered, 1.0, 0.0) > 0.7


def test_an_obstacle_out_of_view_is_remembered():
    looking_away = scan_of(ROOM, pose=Pose(yaw=3.1), fov=3.0)
    assert clearance_at(layers(scan_of(ROOM, [(1.5, 0, 0.2)]), looking_away), 1.0, 0.0) < 0.35


@pytest.mark.parametrize(("reading", "clears"), [(np.inf, True), (8.0, True), (np.nan, False), (0.0, False)])
def test_only_a_true_no_return_clears(reading, clears):
    blank = Scan.from_driver(0.1, Pose(), -np.pi, np.pi / 360, np.full(720, reading), (0.05, 8.0))
    assert (clearance_at(layers(scan_of(ROOM, [(1.5, 0, 0.2)]), blank), 1.0, 0.0) > 0.7) == clears


def test_someone_walking_is_not_marked_but_someone_standing_is():
    for speed, marked in ((1.0, False), (0.0, True)):
        people = Tracks(0.0, np.array([1]), np.array([[1.5, 0, 0, speed]]), np.eye(4)[None], np.array([0.2]))
        assert (clearance_at(layers(scan_of(ROOM, [(1.5, 0, 0.2)]), people=people), 1.0, 0.0) < 0.35) == marked


def test_range_noise_does_not_thicken_the_walls_of_the_map(rng):
    layered = layers()
    layered.set_map(wall_map(ROOM))
    before = clearance_at(layered, 2.7, 0.0)
    for step in range(20):
        layered.observe(scan_of(ROOM, time=step / 10, rng=rng), Tracks())
    assert clearance_at(layered, 2.7, 0.0) == before


def test_costs_follow_the_inflation_formula_of_nav2():
    layered = layers(scan_of(discs=[(1.0, 0, 0.01)]))
    costmap = layered.combine(np.zeros((1, 2)), 3.0)
    costs = layered.costs(costmap, np.zeros(costmap.grid.shape))
    rows, columns = np.indices(costs.shape)
    centres = costmap.grid.to_world(np.stack([columns, rows], axis=-1) + 0.5)
    distance = lengths(centres[:, :, None] - costmap.points[1:]).min(axis=-1)
    graded = (distance > 0.21) & (distance < 0.79)
    assert costs[graded] == pytest.approx(252 * np.exp(-5 * (distance[graded] - 0.2)), abs=1.01)
    assert costs[distance < 0.19].min() >= 253
    assert costs[distance > 0.81].max() == 0


@pytest.mark.parametrize("footprint", [ROUND, OBLONG], ids=["round", "oblong"])
def test_the_sweep_finds_every_contact_that_a_dense_search_does(rng, footprint):
    posts = [(*place, 0.03) for place in rng.uniform(-2.5, 2.5, (40, 2)) if np.hypot(*place) > 0.6]
    costmap = layers(scan_of(discs=posts), footprint=footprint).combine(np.zeros((1, 2)), 4.0)
    poses = np.zeros((60, 4, 5))  # in steps long enough to jump over a post
    poses[:, 1:, :3] = np.cumsum(rng.uniform(-0.8, 0.8, (60, 3, 3)), axis=1)
    found = swept_gaps(ObstacleField.of(costmap), footprint, poses, 0.025)[:, -1]
    exact = []
    for way in poses:
        dense = np.linspace(way[:-1, :3], way[1:, :3], 80).reshape(-1, 3)
        near = [(yaw, offset) for *xy, yaw in dense for offset in costmap.points - xy if abs(offset).max() < 0.45]
        exact.append(min((point_gap(footprint, yaw, *offset) for yaw, offset in near), default=1.0))
    touching = np.array(exact) < 0
    clear = np.array(exact) > 0.03
    assert touching.sum() > 5
    assert clear.sum() > 5
    assert (found[touching] < 0.025).all()
    assert (found[clear] >= 0.025).all()
