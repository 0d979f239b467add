"""The blind-spot layer's time for a real scan and for a real depth frame."""

from functools import partial

from benchmarks import needs
from benchmarks.people.depth_images import depth_images
from benchmarks.table import Table
from benchmarks.timing import in_turns, median_and_tail
from blind_spot_costmap import BlindSpotLayer
from cornerwise.replay import read_log
from cornerwise.replay.reading import Reading
from cornerwise_core import Pose, Settings
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.spatial.grid import Grid

_DEPTH_REPEATS = 20
_GRID_MARGIN = 5.0  # m round the robot
_GRID_RESOLUTION = 0.05  # m


def speed(first: int | None) -> Table:
    needs.module("open3d")
    readings = list(read_log(needs.shared("data/bags/macfirst_floor_take_2"), Settings()))
    layer = BlindSpotLayer()
    images = list(depth_images())
    steps = {"A real scan of 720 beams": [partial(_on_scan, layer, reading) for reading in readings]}
    pipelines = {"default": "A real 640 x 480 depth frame", "paper": "The same by the published pipeline, in Open3D"}
    for preset, name in pipelines.items():
        frames = [partial(_on_image, BlindSpotLayer(Settings(preset, {"sensors": "depth"})), each) for each in images]
        steps[name] = (1 + (first or _DEPTH_REPEATS)) * frames
    rows = [[name, median_and_tail(spent)] for name, spent in zip(steps, in_turns(*steps.values()), strict=True)]
    return Table(["Input", "Median and 99th percentile"], rows)


def _on_scan(layer: BlindSpotLayer, reading: Reading) -> None:
    _outputs(layer, layer.update(reading.data), reading.robot)


def _on_image(layer: BlindSpotLayer, image: DepthImage) -> None:
    _outputs(layer, layer.update_depth(image.thinned().cloud(), Pose())[0], Pose())


def _outputs(layer: BlindSpotLayer, spots: BlindSpots, pose: Pose) -> None:
    layer.speed_limit(spots, pose)
    spots.risk(Grid.covering(pose.xy[None], _GRID_MARGIN, _GRID_RESOLUTION))
