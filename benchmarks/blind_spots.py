"""The layer's time for a scan and for a depth frame, and a picture of what it finds in real depth images.

    .venv/bin/python benchmarks/blind_spots.py [PICTURE.png]

Needs the data in ../shared, and Open3D.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import csv
import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial.transform import Rotation
from timing import describe, milliseconds

from blind_spot_costmap import BlindSpotLayer
from cornerwise.logs import read_log
from cornerwise_core import Pose, Settings
from cornerwise_core.depth import DepthImage, Intrinsics, optical_mount
from cornerwise_core.grid import Grid
from cornerwise_core.transforms import Transform

DATA = Path(__file__).resolve().parents[2] / "shared/data"


def depth_images():
    """They come with no camera pose, so each is mounted by the floor that is found in it."""
    for row in csv.DictReader((DATA / "depth/intrinsics.csv").read_text().splitlines()):
        depths = np.asarray(Image.open(DATA / "depth" / row["file"]), np.float32) / float(row["units_per_metre"])
        lens = Intrinsics(*(float(row[name]) for name in Intrinsics._fields))
        up, height = floor_in(DepthImage(0.0, depths, lens, optical_mount(0, 0, 0, 0)).thinned(80).cloud().placed())
        level = Transform((0.0, 0.0, height), tuple(Rotation.align_vectors([0, 0, 1], up)[0].as_quat().tolist()))
        yield DepthImage(0.0, depths, lens, level.compose(optical_mount(0, 0, 0, 0)), row["file"])


def floor_in(points):
    """By RANSAC: the roughly level plane with the most points on it and the fewest under it."""
    a, b, c = points[np.random.default_rng(0).integers(len(points), size=(3, 3000))]
    normals = np.cross(b - a, c - a)
    normals *= np.sign(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
    heights = -(normals * a).sum(axis=1)
    above = points @ normals.T + heights
    best = np.argmax(((np.abs(above) < 0.02).sum(axis=0) - 10 * (above < -0.1).sum(axis=0)) * (normals[:, 2] > 0.7))
    return normals[best], float(heights[best])


def with_outputs(layer, spots, pose):
    layer.speed_limit(spots, pose)
    spots.risk(Grid.covering(pose.xy[None], 5.0, 0.05))


def on_scan(layer, reading):
    with_outputs(layer, layer.update(reading.data), reading.robot)


def on_image(layer, image):
    with_outputs(layer, layer.update_depth(image.thinned().cloud(), Pose())[0], Pose())


def draw(images, file):
    figure = Figure(figsize=(3 * len(images), 5.4), layout="constrained")
    for image, (top, bottom) in zip(images, figure.subplots(2, len(images), height_ratios=[2, 3]).T, strict=True):
        spots, (level, low) = BlindSpotLayer().update_depth(cloud := image.thinned().cloud(), Pose())
        points = cloud.placed()[::5]
        top.imshow(np.where(image.depths > 0, image.depths, np.nan), vmax=6)
        top.set(title=image.source, xticks=[], yticks=[])
        for where, style in ((points[points[:, 2] > 0.15], ",k"), (level.points, ".b"), (low.points, ".c")):
            bottom.plot(-where[:, 1], where[:, 0], style, markersize=3, alpha=0.6)
        bottom.plot(-spots.centres[:, 1], spots.centres[:, 0], "o", color="#f08c00", markersize=12)
        bottom.set(xlim=(-2.7, 2.7), ylim=(0, 5.8), aspect=1)
    figure.savefig(file, dpi=90)


def main():
    readings, images = list(read_log(DATA / "bags/macfirst_floor_take_2", Settings())), list(depth_images())
    layer = BlindSpotLayer()
    print("720-beam scan:", describe(milliseconds(partial(on_scan, layer, reading) for reading in readings)))
    for preset in ("default", "paper"):
        layers = [BlindSpotLayer(Settings(preset, {"sensors": "depth"})) for _ in images]
        frames = [partial(on_image, layer, image) for layer, image in zip(layers, images, strict=True)]
        print(f"640 x 480 frame, {preset}:", describe(milliseconds(20 * frames)))
    if sys.argv[1:]:
        draw(images, sys.argv[1])


if __name__ == "__main__":
    main()
