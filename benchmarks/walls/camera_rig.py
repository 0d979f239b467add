"""A rendered rig for the camera range sensor.

The renderer traces each pixel's ray into the room, and shares no code with the sensor.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from cornerwise_core.geometry import Floats, Pose, ring_segments
from cornerwise_core.spatial.transforms import Transform
from wall_follow_bt.camera.lens import Lens
from wall_follow_bt.camera.params import CameraRangeParams
from wall_follow_bt.camera.scanner import RadialScanner, bearings, merge

SHAPE = (240, 256)  # rows and columns
TRUE_LENS = Lens(1.15, 0.00685, 129.0, 117.5)  # 108° across, and not quite centred
# The thesis gives only the sum of these two heights.
BASELINE = 0.4  # m from the sheet of light up to the cameras
SHEET_HEIGHT = 0.3  # m
GLOSS = 0.4  # fraction of the light that walls and floor mirror
NOISE = 0.02  # standard deviation of each pixel, of full scale
SHEET_THICKNESS = 0.002  # m
BLUR = 0.8  # pixels
FADE_RANGE = 1.2  # m beyond which the stripe grows dimmer
AMBIENT = 0.05  # of full scale
DAYLIGHT = 0.3  # of full scale, in one bright patch


def mount(yaw: float, pitch: float = 40.0) -> Transform:
    """A camera above the origin of the scan; angles in degrees."""
    body = Rotation.from_euler("ZY", [yaw, pitch], degrees=True)
    optical = Rotation.from_quat([-0.5, 0.5, -0.5, 0.5])
    return Transform((0.0, 0.0, BASELINE), tuple((body * optical).as_quat().tolist()))


MOUNTS = (mount(80), mount(0), mount(-80))


def cast(origins: Floats, rays: Floats, walls: Floats) -> tuple[Floats, Floats]:
    """How many times its own length each ray goes to the nearest wall, and that wall's normal."""
    steps = walls[:, 2:] - walls[:, :2]
    normals = steps[:, ::-1] * [1, -1] / np.hypot(*steps.T)[:, None]
    with np.errstate(all="ignore"):
        reach = ((walls[:, :2] - origins[..., None, :2]) * normals).sum(-1) / (rays[..., :2] @ normals.T)
        hits = origins[..., None, :2] + reach[..., None] * rays[..., None, :2]
        along = ((hits - walls[:, :2]) * steps).sum(-1) / (steps**2).sum(-1)
    reach = np.where((reach > 1e-6) & (along >= 0) & (along <= 1), reach, 1e6)
    return reach.min(axis=-1), normals[reach.argmin(axis=-1)]


def render(walls: Floats, camera: Transform, rng: np.random.Generator, gloss: float = GLOSS) -> Floats:
    """The stripe, its mirror images in the floor and in other walls, a bright patch of daylight, and noise."""
    rows, columns = np.indices(SHAPE)
    right = columns - TRUE_LENS.u
    down = rows - TRUE_LENS.v
    pinhole = TRUE_LENS.a1 * np.tan(TRUE_LENS.a2 * np.hypot(right, down))
    around = np.arctan2(down, right)
    rays = np.dstack([pinhole * np.cos(around), pinhole * np.sin(around), np.ones(SHAPE)])
    rays = rays / np.linalg.norm(rays, axis=-1, keepdims=True) @ Rotation.from_quat(camera.rotation).as_matrix().T
    origin = np.array(camera.translation)
    direct, normals = cast(origin, rays, walls)
    glancing = rays[..., :2] - 2 * (rays[..., :2] * normals).sum(-1, keepdims=True) * normals
    mirrored = direct + cast(origin + direct[..., None] * rays, glancing, walls)[0]

    def stripe(distance: Floats, height: float) -> Floats:
        width = np.hypot(SHEET_THICKNESS, BLUR * TRUE_LENS.a2 * distance)
        profile = np.exp(-(((origin[2] + distance * rays[..., 2] - height) / width) ** 2) / 2)
        return profile / np.maximum(distance, FADE_RANGE)

    image = stripe(direct, 0.0) + gloss * (stripe(direct, -2 * SHEET_HEIGHT) + stripe(mirrored, 0.0))
    image += AMBIENT + DAYLIGHT * ((abs(columns - 70) < 25) & (abs(rows - 110) < 25)) + rng.normal(0, NOISE, SHAPE)
    return np.rint(np.clip(image, 0, 1) * 255) / 255


def calibrate(rng: np.random.Generator) -> Lens:
    """From a chessboard 0.3 m before the lens, whose corners are found to 0.3 pixels."""
    x, y = np.meshgrid(np.linspace(-0.36, 0.36, 9), np.linspace(-0.3, 0.3, 7))
    radius = np.arctan(np.hypot(x, y) / 0.3 / TRUE_LENS.a1) / TRUE_LENS.a2
    around = np.arctan2(y, x)
    pixels = np.dstack([TRUE_LENS.u + radius * np.cos(around), TRUE_LENS.v + radius * np.sin(around)]).reshape(-1, 2)
    return Lens.fit(pixels + rng.normal(0, 0.3, pixels.shape), np.dstack([x, y, np.full_like(x, 0.3)]).reshape(-1, 3))


def random_room(rng: np.random.Generator) -> Floats:
    corners = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * rng.uniform(0.8, 2.2, (4, 2))
    return ring_segments(Pose(yaw=rng.uniform(0, math.tau)).apply(corners))


def true_ranges(walls: Floats) -> Floats:
    angles = bearings(CameraRangeParams())
    return cast(np.zeros(2), np.column_stack([np.cos(angles), np.sin(angles)]), walls)[0]


def measure(images: Sequence[Floats], lens: Lens, mounts: Sequence[Transform] = MOUNTS) -> Floats:
    scanners = [RadialScanner(lens, each, SHAPE, CameraRangeParams()) for each in mounts]
    return merge([scanner.scan(image) for scanner, image in zip(scanners, images, strict=True)])
