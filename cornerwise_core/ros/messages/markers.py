"""Drawings for RViz."""

from collections.abc import Iterable
from itertools import pairwise

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from cornerwise_core.geometry import Floats

Colour = tuple[float, float, float, float]


def lines(header: Header, name: str, polylines: Iterable[Floats], width: float, colour: Colour) -> Marker:
    marker = _marker(header, name, Marker.LINE_LIST, width, colour)
    for polyline in polylines:
        points = [Point(x=x, y=y) for x, y in polyline.tolist()]
        marker.points.extend(end for piece in pairwise(points) for end in piece)
    marker.action = Marker.ADD if marker.points else Marker.DELETE
    return marker


def balls(header: Header, name: str, centres: Floats, diameter: float, colour: Colour) -> Marker:
    marker = _marker(header, name, Marker.SPHERE_LIST, diameter, colour)
    marker.points = [Point(x=x, y=y) for x, y in centres.tolist()]
    marker.action = Marker.ADD if marker.points else Marker.DELETE
    return marker


def label(header: Header, name: str, text: str, position: Floats) -> Marker:
    marker = _marker(header, name, Marker.TEXT_VIEW_FACING, 0.2, (1.0, 1.0, 1.0, 1.0))
    marker.text = text
    marker.action = Marker.ADD if text else Marker.DELETE
    marker.pose.position = Point(x=float(position[0]), y=float(position[1]), z=0.7)
    return marker


def _marker(header: Header, name: str, kind: int, size: float, colour: Colour) -> Marker:
    marker = Marker(header=header, ns=name, type=kind, color=ColorRGBA(**dict(zip("rgba", colour, strict=True))))
    marker.scale.x = marker.scale.y = marker.scale.z = size
    marker.lifetime.sec = 1
    return marker
