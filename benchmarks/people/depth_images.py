"""The public depth images."""

import csv
from collections.abc import Iterator

import numpy as np
from PIL import Image
from scipy.spatial.transform import Rotation

from benchmarks.needs import shared
from cornerwise_core.geometry import Floats
from cornerwise_core.sensors.depth import DepthImage, Intrinsics, optical_mount
from cornerwise_core.spatial.transforms import Transform

_RANSAC_SAMPLES = 3000
_INLIER_DISTANCE = 0.02  # m from the plane
_UNDER_FLOOR_DEPTH = 0.1  # m
_UNDER_FLOOR_PENALTY = 10  # inliers that one point under the floor cancels
_MIN_NORMAL_Z = 0.7  # the cosine of the greatest tilt


def depth_images() -> Iterator[DepthImage]:
    """They come with no camera pose, so each is mounted by the floor that is found in it."""
    for row in csv.DictReader(shared("data/depth/intrinsics.csv").read_text().splitlines()):
        depths = np.asarray(Image.open(shared("data/depth") / row["file"]), np.float32) / float(row["units_per_metre"])
        intrinsics = Intrinsics(*(float(row[name]) for name in Intrinsics._fields))
        up, height = _floor_in(
            DepthImage(0.0, depths, intrinsics, optical_mount(0, 0, 0, 0)).thinned(80).cloud().placed()
        )
        level = Transform((0.0, 0.0, height), tuple(Rotation.align_vectors([0, 0, 1], up)[0].as_quat().tolist()))
        yield DepthImage(0.0, depths, intrinsics, level.compose(optical_mount(0, 0, 0, 0)), row["file"])


def _floor_in(points: Floats) -> tuple[Floats, float]:
    """By RANSAC: the roughly level plane with the most points on it and the fewest under it."""
    a, b, c = points[np.random.default_rng(0).integers(len(points), size=(3, _RANSAC_SAMPLES))]
    normals = np.cross(b - a, c - a)
    normals *= np.sign(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
    heights = -(normals * a).sum(axis=1)
    above = points @ normals.T + heights
    inliers = (np.abs(above) < _INLIER_DISTANCE).sum(axis=0)
    under = (above < -_UNDER_FLOOR_DEPTH).sum(axis=0)
    best = np.argmax(np.where(normals[:, 2] > _MIN_NORMAL_Z, inliers - _UNDER_FLOOR_PENALTY * under, 0))
    return normals[best], float(heights[best])
