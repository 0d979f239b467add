"""Depth images of scenarios."""

import math

import numpy as np

from cornerwise_core.sensors.depth import DepthImage, optical_mount
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.sensors import camera
from support.worlds import scenario


def image_of(people=(), height=0.35, columns=160, time=0.0, **keys):
    """From (0, 0), along x. People are (x, y)."""
    world = World(scenario(**keys))
    (lens, shape) = camera.lens(columns, math.radians(87))
    discs = np.vstack([world.discs, *([[x, y, 0.22, 1.7, 0]] for x, y in people)])
    depths = camera.render(0.0, 0.0, height, 0.0, lens, shape, 8.0, world.segments, discs)
    return DepthImage(time, depths, lens, optical_mount(0, 0, height, 0), "camera")
