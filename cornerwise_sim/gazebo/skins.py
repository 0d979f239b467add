"""People's bodies, as meshes. An actor could wear a plain cylinder on a link, but that can crash Gazebo.

Harmonic's scene broadcaster takes every link's parent for a model, once anything listens to `dynamic_pose/info`.
"""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_sim.crowd import HEIGHT

_SIDES = 32


class Mesh(NamedTuple):
    points: Floats
    normals: Floats
    triangles: Ints  # anticlockwise from outside


def skin_file(radius: float) -> str:
    """The worlds in a folder share it."""
    return f"person_{_millimetres(radius)}mm.dae"


def skin(radius: float) -> Mesh:
    """An upright cylinder that stands on the origin, and so needs no bottom."""
    this = np.arange(_SIDES)
    following = np.roll(np.arange(_SIDES), -1)
    angles = this * math.tau / _SIDES
    up = np.array([0.0, 0.0, 1.0])
    outwards = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(_SIDES)])
    feet = outwards * _millimetres(radius) / 1000
    corners = [
        (this, following, following + _SIDES),
        (this, following + _SIDES, this + _SIDES),
        (this + _SIDES, following + _SIDES, np.full(_SIDES, 2 * _SIDES)),
    ]
    return Mesh(
        np.vstack([feet, feet + HEIGHT * up, HEIGHT * up]), np.vstack([outwards, outwards, up]), np.hstack(corners).T
    )


def _millimetres(radius: float) -> int:
    return max(round(1000 * radius), 1)
