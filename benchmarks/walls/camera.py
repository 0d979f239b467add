"""The camera range sensor's accuracy and speed, on rendered images."""

from functools import partial

import numpy as np

from benchmarks.table import Table, median, percentiles
from benchmarks.timing import in_turns
from benchmarks.walls import camera_rig as rig
from wall_follow_bt.camera.params import CameraRangeParams
from wall_follow_bt.camera.scanner import RadialScanner

THESIS = {1: "±5 cm", 2: "±10 cm"}  # by range, in metres
TILTED = tuple(rig.mount(yaw, 40.25) for yaw in (80, 0, -80))  # degrees; the true pitch is 40
RANGE_BAND = 0.15  # m to each side of a row's range
OUTLIER_FRACTION = 0.1  # of the true range


def camera(first: int | None) -> Table:
    rng = np.random.default_rng(0)
    rooms = []
    for _ in range(first or 20):
        walls = rig.random_room(rng)
        lens = rig.calibrate(rng)
        images = [rig.render(walls, each, rng) for each in rig.MOUNTS]
        rooms.append([rig.true_ranges(walls), rig.measure(images, lens), rig.measure(images, lens, TILTED)])
    truth, exact, tilted = np.hstack(rooms)

    def cell(ranges: np.ndarray, distance: float) -> str:
        errors = 100 * abs(ranges - truth)[abs(truth - distance) < RANGE_BAND]
        return f"{np.sqrt(np.mean(errors**2)):.1f} cm, {percentiles(errors, [100], 'cm', 1)}"

    rows = [
        [f"{distance} m", thesis, cell(exact, distance), cell(tilted, distance)] for distance, thesis in THESIS.items()
    ]
    scanner = RadialScanner(lens, rig.MOUNTS[2], rig.SHAPE, CameraRangeParams())
    spent = median(in_turns(100 * [partial(scanner.scan, images[2])])[0], "ms", 0)
    outliers = np.sum(~(abs(exact / truth - 1) < OUTLIER_FRACTION))
    note = f"Over all ranges, {outliers} of {len(truth)} beams are more than 10 % out. An image takes {spent}."
    return Table(["Range", "Thesis", "Exact mounting: RMS, worst", "Pitch wrong by 0.25°: RMS, worst"], rows, note)
