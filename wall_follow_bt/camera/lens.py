"""The distortion of a wide-angle lens, and its calibration (Ando, section 6.4)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, lengths

_MIN_POINTS = 6
_MIN_ANGLE_SPREAD = 0.2  # rad between the points nearest to the axis and farthest from it


class Lens(NamedTuple):
    """The model of a wide-angle lens: a scale `a1` (no unit), `a2` (rad per pixel), and the centre `u`, `v` (pixels).

    A pixel r from the centre would lie at R = a1 tan(a2 r) in a pinhole image of focal length 1 (eq. 6.5). Directions
    are in the camera's optical frame: x right, y down, z ahead.
    """

    a1: float
    a2: float  # rad per pixel
    u: float
    v: float

    @classmethod
    def fit(cls, pixels: Floats, points: Floats) -> Lens:
        """Calibrate from the pixels at which known points appear, such as the corners of a chessboard.

        `pixels` has rows of (u, v). `points` has the matching rows of (x, y, z) in the optical frame, in any one unit.
        Raises InputError if the rows do not match, are not finite or are fewer than 6, or if all points lie about
        equally far off the axis.
        """
        pixels = np.asarray(pixels, float)
        points = np.asarray(points, float)
        is_paired = pixels.shape == (len(points), 2) and points.shape == (len(pixels), 3)
        if not (is_paired and len(points) >= _MIN_POINTS and np.isfinite(np.hstack([pixels, points])).all()):
            raise InputError(f"a lens needs {_MIN_POINTS} or more finite pixels (u, v), each with a point (x, y, z)")
        off_axis = np.arctan2(lengths(points), points[:, 2])
        if np.ptp(off_axis) < _MIN_ANGLE_SPREAD:
            raise InputError("the points all lie equally far off the axis; spread them from the middle to the edges")
        centre = pixels[off_axis.argmin()]
        guess = [1.0, off_axis.max() / max(lengths(pixels - centre).max(), 1.0), *centre]
        # The error is measured in the image, where the noise is. A robust loss tolerates a mislabelled corner.
        best = least_squares(
            lambda values: (cls(*values).project(points) - pixels).ravel(), guess, x_scale="jac", loss="soft_l1"
        )
        return cls(*best.x.tolist())

    def project(self, directions: Floats) -> Floats:
        """The pixel (u, v) at which each direction (x, y, z) appears. Directions may have any length."""
        lateral = lengths(directions)
        radius = np.arctan2(lateral, self.a1 * directions[..., 2]) / self.a2
        return directions[..., :2] * (radius / np.maximum(lateral, 1e-12))[..., None] + (self.u, self.v)

    def directions(self, pixels: Floats) -> Floats:
        """The direction (x, y, z) of each pixel (u, v): the inverse of `project`.

        The result is not a unit vector. It is scaled by cos(a2 r), so that it also holds for a ray square to the axis.
        """
        offsets = pixels - (self.u, self.v)
        angle = self.a2 * lengths(offsets)
        lateral = offsets * (self.a1 * self.a2 * np.sinc(angle / np.pi))[..., None]
        return np.concatenate([lateral, np.cos(angle)[..., None]], axis=-1)
