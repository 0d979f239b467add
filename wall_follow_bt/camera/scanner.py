"""From images of the laser's stripe to ranges (Ando, sections 6.3 and 6.5)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.spatial.transforms import Transform
from wall_follow_bt.camera.lens import Lens
from wall_follow_bt.camera.params import CameraRangeParams

_MIN_BASELINE = 0.02  # m
_SAMPLES_PER_PIXEL = 2
_MAX_STRIPE_WIDTH = 12 * _SAMPLES_PER_PIXEL + 1  # samples; anything wider is background
_PEAK_WINDOW = np.arange(-3 * _SAMPLES_PER_PIXEL, 3 * _SAMPLES_PER_PIXEL + 1)  # samples round the brightest one
_PEAK_FLOOR = 0.3  # of the peak's height; only the part above counts for its centroid
_MIN_VISIBLE_FRACTION = 0.9  # of a radial line that must be in the image for darkness to mean free space


class StripeDetection(NamedTuple):
    """For each bearing: the range as in a Scan, and the height of the peak that gave it."""

    ranges: Floats
    contrasts: Floats


def bearings(params: CameraRangeParams) -> Floats:
    half = math.floor(params.field_of_view / 2 / params.resolution + 1e-9)
    return np.radians(params.resolution * np.arange(-half, half + 1))


class RadialScanner:
    """Searches one camera's image along the curves on which it sees each bearing of the sheet of light.

    Light stops at the first thing it meets, so each curve has one true peak. Any other is a reflection, and dimmer.
    `mount` is the camera's optical frame in the scan's frame, and `shape` its rows and columns.
    """

    def __init__(self, lens: Lens, mount: Transform, shape: tuple[int, int], params: CameraRangeParams) -> None:
        self._lens = lens
        self._contrast = params.contrast
        self._position = np.array(mount.translation)
        self._rotation = Rotation.from_quat(mount.rotation).as_matrix()
        if (baseline := abs(self._position[2])) < _MIN_BASELINE:
            raise InputError(f"the camera is {baseline:.3f} m from the sheet of light; triangulation needs a baseline")
        # Even steps of the angle at the camera are nearly even steps in the image.
        near, far = (math.atan2(reach, baseline) for reach in (params.min_range, params.max_range))
        count = max(math.ceil((far - near) / (lens.a1 * lens.a2) * _SAMPLES_PER_PIXEL), len(_PEAK_WINDOW))
        ranges = baseline * np.tan(np.linspace(near, far, count))
        angles = bearings(params)[:, None]
        points = np.stack(np.broadcast_arrays(ranges * np.cos(angles), ranges * np.sin(angles), 0.0), axis=-1)
        pixels = lens.project((points - self._position) @ self._rotation)
        visible = ((pixels >= 0) & (pixels <= np.array(shape[::-1]) - 1)).all(axis=-1)
        self._beams = visible.any(axis=1)
        self._pixels = pixels[self._beams]
        self._visible = visible[self._beams]

    def scan(self, image: Floats) -> StripeDetection:
        """Find the stripe in an image whose brightness runs from 0 to 1."""
        profiles = ndimage.map_coordinates(image, self._pixels.T[::-1], order=1, mode="nearest").T
        profiles = ndimage.gaussian_filter1d(profiles, _SAMPLES_PER_PIXEL / 2)
        peaks = ndimage.white_tophat(profiles, size=(1, _MAX_STRIPE_WIDTH)) * self._visible
        beams = np.arange(len(peaks))[:, None]
        last = peaks.shape[1] - 1
        around = np.clip(peaks.argmax(axis=1)[:, None] + _PEAK_WINDOW, 0, last)
        contrasts = peaks.max(axis=1)
        # The centroid of the peak's upper part places the stripe to a fraction of a pixel.
        weights = np.maximum(peaks[beams, around] - _PEAK_FLOOR * contrasts[:, None], 1e-12)[..., None]
        centres = (weights * self._pixels[beams, around]).sum(axis=1) / weights.sum(axis=1)
        dark = np.where(self._visible.mean(axis=1) >= _MIN_VISIBLE_FRACTION, np.inf, np.nan)
        found = StripeDetection(np.full(len(self._beams), np.nan), np.zeros(len(self._beams)))
        found.ranges[self._beams] = np.where(contrasts >= self._contrast, lengths(self.triangulate(centres)), dark)
        found.contrasts[self._beams] = contrasts
        return found

    def triangulate(self, pixels: Floats) -> Floats:
        """Where the rays of these pixels meet the sheet of light (eq. 6.1 and 6.2, for any mounting)."""
        rays = self._lens.directions(pixels) @ self._rotation.T
        return self._position[:2] - rays[..., :2] * self._position[2] / rays[..., 2:]


def merge(detections: Sequence[StripeDetection]) -> Floats:
    """Where cameras overlap the brightest peak wins, as it does within one image. Any stripe beats none."""
    ranges, contrasts = np.array(detections).swapaxes(0, 1)
    best = np.where(np.isnan(ranges), -1.0, contrasts).argmax(axis=0)
    return ranges[best, np.arange(len(best))]
