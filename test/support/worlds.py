"""Small scenarios, maps and scans, made on the spot."""

import math
import tempfile
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from cornerwise_core.geometry import Pose
from cornerwise_core.maps import OccupancyMap, draw_walls
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.grid import Grid
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.sensors import laser

ORIGIN = Pose()


def box(left, bottom, right, top):
    return [
        [left, bottom, right, bottom],
        [right, bottom, right, top],
        [right, top, left, top],
        [left, top, left, bottom],
    ]


def document(start=(1, 2, 0), goal=(5, 2), robot=None, **keys):
    """A scenario as it stands in a file. By default, a trip across an empty room of 6 by 4 m."""
    trip = {"robot": {"start": list(start), **(robot or {})}, "goal": {"position": list(goal), "tolerance": 0.25}}
    return {"format": 1, "name": "room", "time_limit": 30, "walls": box(0, 0, 6, 4), **trip, **keys}


def write_scenario(folder, *documents):
    file = Path(folder, "scenario.yaml")
    file.write_text(yaml.safe_dump_all(documents or [document()]))
    return file


def scenario(**keys):
    with tempfile.TemporaryDirectory() as folder:
        return load_scenarios(write_scenario(folder, document(**keys)))[0]


def wall_map(walls, resolution=0.05):
    walls = np.array(walls, float)
    grid = Grid.covering(walls.reshape(-1, 2), 0.5, resolution)
    cells = np.zeros(grid.shape, np.int8)
    draw_walls(grid, walls, cells)
    return OccupancyMap(grid, cells)


def write_map(folder, pixels, **keys):
    """`pixels` is an image, or an array with row 0 at the top."""
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.asarray(pixels, np.uint8))
    image.save(Path(folder, "map.png"))
    usual = {"image": "map.png", "resolution": 0.05, "origin": [0, 0, 0], "negate": 0}
    file = Path(folder, "map.yaml")
    file.write_text(yaml.safe_dump({**usual, "free_thresh": 0.196, "occupied_thresh": 0.65, **keys}))
    return file


def scan_of(walls=(), discs=(), pose=ORIGIN, time=0.0, fov=math.tau, beams=720, reach=8.0, rng=None, source=""):
    """What a laser at `pose` sees of segments and of discs (x, y, radius). With `rng` it has 1 cm of noise."""
    increment = fov / (beams if fov == math.tau else beams - 1)
    segments = np.array([[*wall, 2.0, 0.0, -1] for wall in walls], float).reshape(-1, 7)
    circles = np.array([[*disc, 2.0, 0.0] for disc in discs], float).reshape(-1, 5)
    pose = Pose(*map(float, pose))
    ranges = laser.cast(pose.x, pose.y, pose.yaw - fov / 2, increment, beams, float(reach), 0.3, segments, circles)
    if rng:
        ranges += rng.normal(0, 0.01, beams)
    return Scan.from_driver(time, pose, -fov / 2, increment, ranges, (0.0, reach), source)
