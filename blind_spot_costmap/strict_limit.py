"""The strict speed limit: at rest before anyone can arrive.

Whoever the sensor does not see in full is beyond the boundary of its view, and whoever it does see is part of that
boundary. Nobody comes through a wall. So nobody is nearer than the nearest part of the boundary that is not a wall.
"""

import math

import numpy as np

from blind_spot_costmap.shadows import Outline, has_beam, span
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, segment_distance
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, touches

_WALL, _STRAIGHT = 0.7, 0.045  # m: hits that run this far, this close to a line, are not a person
_SOLID = 0.3  # m between neighbouring hits on a wall, at most
_POST, STILL_FOR = 0.38, 2.0  # m and s: what is narrower, and has stood for at least half this long, is furniture
_NOISE = 0.03  # m
_SLIMMEST = 0.3  # m; the width of a person who might fit among lost beams


def nearest_possible_person(scan: Scan, earlier: Scan, centre: Floats) -> float:
    """The least distance from `centre` to any part of anyone within the scan's field of view."""
    outline = Outline.of(scan)
    if len(outline.ranges) < 3:
        return 0.0
    if scan.time - earlier.time >= STILL_FOR / 2:
        _look_behind_posts(outline, scan.fan, earlier.fan)
    edges = np.concatenate([[-scan.increment], outline.angles, [len(scan.ranges) * scan.increment]])
    lost = min(np.diff(edges).max(), math.pi)
    in_lost_beams = _SLIMMEST / 2 * (1 / math.sin(lost / 2) - 1) - math.dist(centre, scan.pose.xy)
    return min(_nearest_opening(outline, *centre), in_lost_beams) - _NOISE


def safe_speed(gap: float, walking_speed: float, reaction: float, robot: RobotParams) -> float:
    """The speed v at which the two, closing head on, have not used up the gap by the time that the robot is at rest.

    The robot may still be gaining speed for the reaction time, but only up to this limit, so it covers at most
    v t + v² / 2a while the walker covers u (t + v / a).
    """
    lag = robot.max_accel * reaction + walking_speed
    return math.sqrt(lag**2 + 2 * robot.max_accel * max(gap - walking_speed * reaction, 0.0)) - lag


@kernel
def _look_behind_posts(outline: Outline, now: ScanArrays, earlier: ScanArrays) -> None:
    """Move the boundary to the back of each post, taken to be as deep as it is wide. Or a bin would stop the robot."""
    ranges = outline.ranges
    ends = outline.ends
    first = 0
    for last in range(len(ranges)):
        at_start = first == 0
        at_end = last == len(ranges) - 1
        if not at_end and span(outline, last, last + 1) < _POST / 3:
            continue
        # One that is sliding out of view has an unknown width, but nobody comes from out of view.
        width = _POST if at_start or at_end else span(outline, first, last)
        is_post = (at_start or ranges[first - 1] > ranges[first]) and (at_end or ranges[last + 1] > ranges[last])
        is_post &= not (outline.closed and (at_start or at_end))
        for beam in range(first, last + 1):
            is_post = is_post and span(outline, first, beam) < _POST
            is_post = is_post and touches(earlier, ends[beam, 0], ends[beam, 1], 2 * _NOISE, 2 * _NOISE)
        back = ranges[first : last + 1].min() + width
        for beam in range(first, last + 1 if is_post else first):
            scale = max(back / ranges[beam], 1.0)
            ends[beam, 0] = now.x + scale * (ends[beam, 0] - now.x)
            ends[beam, 1] = now.y + scale * (ends[beam, 1] - now.y)
        first = last + 1


@kernel
def _nearest_opening(outline: Outline, x: float, y: float) -> float:
    count = len(outline.ranges)
    ends = outline.ends
    is_wall = np.zeros(count, np.bool_)  # of the side from each beam's end to the next
    for first in range(count):
        last = first
        while span(outline, first, last) < _WALL and last - first < count // 2:
            if not has_beam(outline, last + 1) or span(outline, last, last + 1) > _SOLID:
                break
            last += 1
        if span(outline, first, last) >= _WALL and _is_straight(ends, first, last):
            for side in range(first, last):
                is_wall[side % count] = True
    nearest = outline.ranges.max()  # the arc of no-returns is straight enough to pass for a wall
    for side in range(count if outline.closed else count - 1):
        if not is_wall[side]:
            after = (side + 1) % count
            nearest = min(nearest, segment_distance(x, y, ends[side, 0], ends[side, 1], ends[after, 0], ends[after, 1]))
    return nearest


@inlined
def _is_straight(ends: Floats, first: int, last: int) -> bool:
    count = len(ends)
    x1, y1, x2, y2 = ends[first, 0], ends[first, 1], ends[last % count, 0], ends[last % count, 1]
    for beam in range(first + 1, last):
        if segment_distance(ends[beam % count, 0], ends[beam % count, 1], x1, y1, x2, y2) > _STRAIGHT:
            return False
    return True
