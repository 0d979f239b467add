"""Finds people in the images of a depth camera that never moves, by background subtraction."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.sensors.depth import DepthImage

_IMAGE_COLUMNS = 160  # pixels that an image is thinned to
_LEARNING_TIME = 1.0  # s at the start in which the background is learned
_NEARER_ABSORB_TIME = 120.0  # s after which something nearer becomes background, as furniture does
_FARTHER_ABSORB_TIME = 0.5  # s after which something farther does
_BACKGROUND_GAIN = 0.05  # fraction of the difference corrected per image
_DEPTH_TOLERANCE = 0.1  # m
_DEPTH_TOLERANCE_SLOPE = 0.04  # m more per m of depth
_MIN_HEIGHT = 0.2  # m
_MAX_HEIGHT = 2.2  # m
_MAX_RANGE = 20.0  # m
_MAX_DEPTH = 2 * _MAX_RANGE  # m
_CELL_SIZE = 0.1  # m
_MIN_BODY_HEIGHT = 0.5  # m
_MIN_BODY_AREA = 0.1  # m²
_CENTRE_OFFSET = 0.16  # m from the mean of a body's near side to its centre


class FixedCamera:
    def __init__(self) -> None:
        self._background: Floats = np.empty((0, 0))
        self._matched_at: Floats = np.empty((0, 0))  # when each pixel last matched the background
        self._started_at = 0.0
        DepthImage.example().cloud().placed()  # warms the kernels

    def detect(self, image: DepthImage) -> Floats:
        """People's positions, in the frame that the camera is mounted in."""
        image = image.thinned(_IMAGE_COLUMNS)
        foreground = np.where(self._subtract(image), image.depths, np.nan)
        cloud = replace(image, depths=foreground).cloud()
        points = cloud.placed()
        camera = np.array(image.mount.translation[:2])
        upright = (
            (points[:, 2] > _MIN_HEIGHT) & (points[:, 2] < _MAX_HEIGHT) & (lengths(points[:, :2] - camera) < _MAX_RANGE)
        )
        if not upright.any():
            return np.empty((0, 2))
        points = points[upright]
        areas = cloud.points[upright, 2] ** 2 / (image.intrinsics.fx * image.intrinsics.fy)

        cells = tuple(((points[:, :2] - points[:, :2].min(axis=0)) // _CELL_SIZE).astype(int).T)
        floor = np.zeros([column.max() + 1 for column in cells], bool)
        floor[cells] = True
        blobs, count = ndimage.label(floor, np.ones((3, 3)))
        bodies = [
            points[in_blob]
            for label in range(count)
            if areas[in_blob := blobs[cells] == label + 1].sum() > _MIN_BODY_AREA
        ]
        tall = [body for body in bodies if np.ptp(body[:, 2]) > _MIN_BODY_HEIGHT]
        fronts = np.array([body[:, :2].mean(axis=0) for body in tall]).reshape(-1, 2)
        return fronts + _CENTRE_OFFSET * (fronts - camera) / lengths(fronts - camera)[:, None]

    def _subtract(self, image: DepthImage) -> Bools:
        """Which pixels are nearer than the background. The background is the farthest that each has lately been."""
        depths = np.where(image.depths > 0, np.minimum(image.depths, _MAX_DEPTH), np.nan)
        if depths.shape != self._background.shape or image.time < self._started_at:
            self._background = depths
            self._matched_at = np.full(depths.shape, image.time)
            self._started_at = image.time
        if image.time - self._started_at < _LEARNING_TIME:
            self._background = np.fmax(self._background, depths)
        behind = np.nan_to_num(self._background, nan=_MAX_DEPTH) - depths
        tolerance = _DEPTH_TOLERANCE + _DEPTH_TOLERANCE_SLOPE * depths
        nearer = behind > tolerance
        same = np.abs(behind) <= tolerance
        self._matched_at[same] = image.time
        # Something farther must last a while too, or one stray reading would leave a ghost in front of it.
        absorb_time = np.where(nearer, _NEARER_ABSORB_TIME, _FARTHER_ABSORB_TIME)
        replaced = ~same & ~np.isnan(depths) & (image.time - self._matched_at > absorb_time)
        self._background = np.where(replaced, depths, self._background - _BACKGROUND_GAIN * np.where(same, behind, 0))
        return nearer & ~replaced
