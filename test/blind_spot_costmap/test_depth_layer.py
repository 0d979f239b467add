import math
from dataclasses import replace

import numpy as np
import pytest

from blind_spot_costmap import BlindSpotLayer
from blind_spot_costmap.paper_method import require_open3d
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.obstacles import ObstacleLayer
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.tracks import Tracks
from support.cameras import image_of
from support.worlds import box, scenario

ROOM = box(-1, -4, 4.5, 4)


def block(height, elevation=0.0):
    return {"polygon": [[2, -0.5], [2.4, -0.5], [2.4, 0.5], [2, 0.5]], "height": height, "elevation": elevation}


def look(image, preset="default", **overrides):
    return BlindSpotLayer(Settings(preset, overrides)).update_depth(image.cloud(), Pose())


def test_rendered_points_lie_on_the_surfaces():
    points = (
        image_of(walls=[[3, -9, 3, 9]], obstacles=[{"center": [1.5, 0], "radius": 0.3, "height": 0.2}]).cloud().placed()
    )
    x, _, z = points.T
    from_axis = lengths(points[:, :2] - [1.5, 0])
    kinds = [
        np.isclose(z, 0, atol=1e-4),
        np.isclose(x, 3),
        np.isclose(from_axis, 0.3) & (z < 0.2),
        np.isclose(z, 0.2) & (from_axis < 0.3),
    ]
    assert all(kind.any() for kind in kinds)
    assert np.logical_or.reduce(kinds).all()


@pytest.mark.parametrize(
    ("thing", "spots", "level", "low"),
    [
        (block(1.8), 2, True, False),
        (block(0.33), 0, True, False),
        (block(0.15), 0, False, True),
        (block(0.6, 0.38), 0, True, False),
        (block(0.8, 0.7), 0, False, False),
    ],
    ids=["shelf", "box", "step", "overhang", "table"],
)
def test_what_hides_someone_and_what_is_in_the_way(thing, spots, level, low):
    found, scans = look(image_of(walls=ROOM, obstacles=[thing]))
    assert len(found) == spots
    assert [bool((lengths(scan.points - [2, 0]) < 0.1).any()) for scan in scans] == [level, low]


def test_a_flat_wall_and_floor_with_holes_and_stray_pixels_give_nothing(rng):
    image = image_of(walls=ROOM, columns=320)
    depths = np.where(rng.random(image.depths.shape) < 0.1, 0, image.depths + rng.normal(0, 0.01, image.depths.shape))
    depths[rng.integers(0, 240, 30), rng.integers(0, 320, 30)] = 0.8
    spots, (level, low) = look(replace(image, depths=depths))
    assert (len(spots), len(low.points)) == (0, 0)
    assert np.nanmin(level.ranges) > 3.9


def test_a_low_thing_is_remembered_once_it_is_below_the_view():
    obstacles = ObstacleLayer(0.05, 8.0)
    layer = BlindSpotLayer()
    for x in (0.0, 1.0, 1.4, 1.6, 1.75):
        step = {"polygon": [[2 - x, -0.2], [2.1 - x, -0.2], [2.1 - x, 0.2], [2 - x, 0.2]], "height": 0.12}
        for scan in layer.update_depth(image_of(walls=[], obstacles=[step], time=x).cloud(), Pose(x))[1]:
            obstacles.observe(scan, Tracks())
    assert lengths(obstacles.points - [2, 0]).min() < 0.05


def test_the_published_pipeline_marks_only_tall_wide_clusters():
    try:
        require_open3d()
    except InputError as error:
        pytest.skip(str(error))
    others = [{"center": [2, 1.5], "radius": 0.3, "height": 0.4}, {"center": [2, -1.5], "radius": 0.1, "height": 1.8}]
    (place,) = look(image_of(walls=[], obstacles=[block(1.8), *others]), "paper")[0].centres
    assert math.dist(place, (2.25, 0)) < 0.05


@pytest.mark.parametrize(
    ("sensors", "outcome"), [("laser", "hit an obstacle"), ("depth", "arrived"), ("both", "arrived")]
)
def test_only_cameras_get_the_robot_round_what_the_laser_misses(sensors, outcome):
    things = [
        {"center": [2.3, 2], "radius": 0.2, "height": 0.15},
        {"center": [3.8, 2], "radius": 0.3, "height": 0.6, "elevation": 0.36},
    ]
    assert simulate(scenario(obstacles=things), Settings(overrides={"sensors": sensors})).outcome.value == outcome


def test_a_corner_close_by_at_the_side_of_the_image_is_found():
    (place,) = look(image_of(walls=[[-1, 0.3, 0.6, 0.3], [0.6, 0.3, 0.6, 4], *ROOM]))[0].centres
    assert math.dist(place, (0.6, 0.3)) < 0.4


@pytest.mark.parametrize(("ahead", "aside", "count"), [(4.8, 1.2, 1), (4.8, 2.0, 1), (6.0, 2.0, 0)])
def test_a_corner_is_found_up_to_the_cameras_range(ahead, aside, count):
    hall = [[-1, aside, ahead, aside], [ahead, aside, ahead, 6], *box(-1, -1.5, 7, 6)]
    centres = look(image_of(walls=hall, columns=320))[0].centres
    assert len(centres) == count
    assert (lengths(centres - [ahead, aside]) < 0.5).all()
