"""Tells a new route from the old one planned again."""

from cornerwise_core.geometry import lengths
from cornerwise_core.spatial.path import Path
from dwv_planner.path_handler import PathProgress

_SAME_END_DISTANCE = 0.1  # m
_SAME_END_ANGLE = 0.02  # rad
_SAME_ROUTE_DISTANCE = 2.0  # m to either side, and in length
_SPACING = 0.25  # m between the points compared
_MAX_POINTS = 200


def is_same_route(progress: PathProgress, path: Path, *, any_heading: bool) -> bool:
    """Whether `path` leads to the same goal in the same way as the rest of the path in `progress`.

    A replanned path starts at the robot and bends round each walker. To take it would move every lane each second.
    """
    old = progress.path
    if _has_manoeuvre(old) or _has_manoeuvre(path) or old.end.distance_to(path.end) > _SAME_END_DISTANCE:
        return False
    if not any_heading and abs(old.end.inverse().compose(path.end).yaw) > _SAME_END_ANGLE:
        return False
    if abs(path.length - progress.remaining) > _SAME_ROUTE_DISTANCE:
        return False
    spacing = max(_SPACING, path.length / _MAX_POINTS)
    rest = old.sample(spacing, old.length - progress.remaining)
    return bool(lengths(path.sample(spacing)[:, None] - rest).min(axis=1).max() < _SAME_ROUTE_DISTANCE + spacing)


def _has_manoeuvre(path: Path) -> bool:
    return path.is_manoeuvre is not None and bool(path.is_manoeuvre.any())
