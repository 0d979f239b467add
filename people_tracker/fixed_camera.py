"""Finds people in the images of a depth camera that never moves, by background subtraction."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.sensors.depth import DepthImage

_LEARNING, _ABSORBED_AFTER = 1.0, 120.0  # s; what has stood that long is furniture
_CHANGED, _CHANGED_PER_METRE = 0.1, 0.04  # m of depth
_HEIGHTS = 0.2, 2.2  # m
_CELL, _FARTHEST = 0.1, 20.0  # m
_LEAST_TALL, _LEAST_AREA = 0.5, 0.1  # m, m²
_TO_CENTRE = 0.16  # m from the mean of a body's near side


class FixedCamera:
    def __init__(self) -> None:
        self._background: Floats = np.empty((0, 0))
        self._agreed: Floats = np.empty((0, 0))  # when each pixel last matched the background
        self._began = 0.0
        DepthImage.example().cloud().placed()  # warms the kernels

    def detect(self, image: DepthImage) -> Floats:
        """People's positions, in the frame that the camera is mounted in."""
        image = image.thinned(160)
        foreground = np.where(self._subtract(image), image.depths, np.nan)
        cloud = replace(image, depths=foreground).cloud()
        points = cloud.placed()
        camera = np.array(image.mount.translation[:2])
        upright = (
            (points[:, 2] > _HEIGHTS[0]) & (points[:, 2] < _HEIGHTS[1]) & (lengths(points[:, :2] - camera) < _FARTHEST)
        )
        if not upright.any():
            return np.empty((0, 2))
        points = points[upright]
        areas = cloud.points[upright, 2] ** 2 / (image.intrinsics.fx * image.intrinsics.fy)

        cells = tuple(((points[:, :2] - points[:, :2].min(axis=0)) // _CELL).astype(int).T)
        floor = np.zeros([column.max() + 1 for column in cells], bool)
        floor[cells] = True
        blobs, count = ndimage.label(floor, np.ones((3, 3)))
        bodies = [
            points[mine] for label in range(count) if areas[mine := blobs[cells] == label + 1].sum() > _LEAST_AREA
        ]
        fronts = np.array([body[:, :2].mean(axis=0) for body in bodies if np.ptp(body[:, 2]) > _LEAST_TALL]).reshape(
            -1, 2
        )
        return fronts + _TO_CENTRE * (fronts - camera) / lengths(fronts - camera)[:, None]

    def _subtract(self, image: DepthImage) -> Bools:
        """Which pixels are nearer than the background. The background is the farthest that each has lately been."""
        depths = np.where(image.depths > 0, np.minimum(image.depths, 2 * _FARTHEST), np.nan)
        if depths.shape != self._background.shape or image.time < self._began:
            self._background = depths
            self._agreed = np.full(depths.shape, image.time)
            self._began = image.time
        if image.time - self._began < _LEARNING:
            self._background = np.fmax(self._background, depths)
        behind = np.nan_to_num(self._background, nan=2 * _FARTHEST) - depths
        tolerance = _CHANGED + _CHANGED_PER_METRE * depths
        nearer = behind > tolerance
        same = np.abs(behind) <= tolerance
        self._agreed[same] = image.time
        # Something farther must last a while too, or one stray reading would leave a ghost in front of it.
        replaced = ~same & ~np.isnan(depths) & (image.time - self._agreed > np.where(nearer, _ABSORBED_AFTER, 0.5))
        self._background = np.where(replaced, depths, self._background - 0.05 * np.where(same, behind, 0))
        return nearer & ~replaced
