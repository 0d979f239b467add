"""The strict speed limit: the robot is at rest before anyone can reach it.

A hidden person is beyond the boundary of the view, and a visible person is part of that boundary. Nobody comes through
a wall. So nobody is nearer than the nearest part of the boundary that is not a wall.
"""

import math

import numpy as np

from blind_spot_costmap.outline import Outline, has_beam, span
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, segment_distance
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, touches

HISTORY_TIME = 2.0  # s for which scans are kept
_MIN_STATIC_TIME = HISTORY_TIME / 2  # s for which a post must have stood to count as furniture
_MAX_POST_WIDTH = 0.38  # m
_MAX_POST_HIT_GAP = _MAX_POST_WIDTH / 3  # m between neighbouring hits on a post
_MIN_WALL_LENGTH = 0.7  # m; a straight run of hits this long is not a person
_WALL_TOLERANCE = 0.045  # m by which those hits may be off the line
_MAX_WALL_HIT_GAP = 0.3  # m between neighbouring hits on a wall
_RANGE_NOISE = 0.03  # m
_STATIC_TOLERANCE = 2 * _RANGE_NOISE  # m by which a post may seem to move
_MIN_PERSON_WIDTH = 0.3  # m, of a person who might fit among lost beams


def nearest_possible_person(scan: Scan, earlier: Scan, centre: Floats) -> float:
    """The least distance from `centre` to any part of anyone within the scan's field of view."""
    outline = Outline.of(scan)
    if len(outline.ranges) < 3:
        return 0.0
    if scan.time - earlier.time >= _MIN_STATIC_TIME:
        _look_behind_posts(outline, scan.fan, earlier.fan)
    edges = np.concatenate([[-scan.increment], outline.angles, [len(scan.ranges) * scan.increment]])
    lost = min(np.diff(edges).max(), math.pi)
    in_lost_beams = _MIN_PERSON_WIDTH / 2 * (1 / math.sin(lost / 2) - 1) - math.dist(centre, scan.pose.xy)
    return min(_nearest_opening(outline, *centre), in_lost_beams) - _RANGE_NOISE


def safe_speed(gap: float, walking_speed: float, reaction: float, robot: RobotParams) -> float:
    """The speed v at which the two, closing head on, have not used up the gap by the time that the robot is at rest.

    The robot may still be gaining speed for the reaction time, but only up to this limit, so it covers at most
    v t + v² / 2a while the walker covers u (t + v / a).
    """
    lag = robot.braking * reaction + walking_speed
    return math.sqrt(lag**2 + 2 * robot.braking * max(gap - walking_speed * reaction, 0.0)) - lag


@kernel
def _look_behind_posts(outline: Outline, now: ScanArrays, earlier: ScanArrays) -> None:
    """Move the boundary behind each post, assumed as deep as it is wide, so that furniture does not stop the robot."""
    ranges = outline.ranges
    ends = outline.ends
    first = 0
    for last in range(len(ranges)):
        at_start = first == 0
        at_end = last == len(ranges) - 1
        if not at_end and span(outline, last, last + 1) < _MAX_POST_HIT_GAP:
            continue
        # One that is sliding out of view has an unknown width, but nobody comes from out of view.
        width = _MAX_POST_WIDTH if at_start or at_end else span(outline, first, last)
        is_post = (at_start or ranges[first - 1] > ranges[first]) and (at_end or ranges[last + 1] > ranges[last])
        is_post &= not (outline.closed and (at_start or at_end))
        for beam in range(first, last + 1):
            is_post = is_post and span(outline, first, beam) < _MAX_POST_WIDTH
            is_post = is_post and touches(earlier, ends[beam, 0], ends[beam, 1], _STATIC_TOLERANCE, _STATIC_TOLERANCE)
        if is_post:
            back = ranges[first : last + 1].min() + width
            for beam in range(first, last + 1):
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
        while span(outline, first, last) < _MIN_WALL_LENGTH and last - first < count // 2:
            if not has_beam(outline, last + 1) or span(outline, last, last + 1) > _MAX_WALL_HIT_GAP:
                break
            last += 1
        if span(outline, first, last) >= _MIN_WALL_LENGTH and _is_straight(ends, first, last):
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
    x1, y1 = ends[first, 0], ends[first, 1]
    x2, y2 = ends[last % count, 0], ends[last % count, 1]
    for beam in range(first + 1, last):
        if segment_distance(ends[beam % count, 0], ends[beam % count, 1], x1, y1, x2, y2) > _WALL_TOLERANCE:
            return False
    return True
