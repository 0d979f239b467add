"""Kobayashi's two ways of finding blind spots, as published (sections 3.3 and 3.4)."""

from typing import Any

import numpy as np

from blind_spot_costmap.params import BlindSpotParams, DepthParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan

# The thesis gives no values for these.
_VOXEL_SIZE = 0.05  # m
_CLUSTER_GAP = 0.15  # m between neighbouring points of one cluster
_MIN_CLUSTER_POINTS = 5
_MAX_HEIGHT = 2.0  # m
_MIN_HEIGHT_FRACTION = 0.6  # of a person's height; a low camera sees no more of something near

_MAX_TANGENT = 20.0  # eq. 3.3 is infinite abeam; this much puts a spot well clear of the robot


def from_range_jumps(scan: Scan, params: BlindSpotParams) -> Floats:
    """A spot behind every jump, in the odometry frame."""
    beams = np.flatnonzero(~np.isnan(scan.ranges))
    ranges = np.minimum(scan.ranges[beams], scan.range_max)
    jumps = np.diff(ranges, append=ranges[:1] if scan.is_full_circle else ranges[-1:])
    (before,) = np.nonzero(np.abs(jumps) > params.range_jump)
    near = np.where(jumps[before] < 0, before + 1, before) % max(len(beams), 1)
    out = scan.directions[beams[near]]
    edges = scan.pose.xy + out * ranges[near, None]
    if params.offset == "tangent":
        return scan.pose.apply(_beside(scan.pose.inverse().apply(edges), params.person_width))
    into_shadow = np.sign(jumps[before])[:, None] * out[:, ::-1] * [1, -1]
    return edges + (out + into_shadow) * params.person_width / 2


def from_clusters(cloud: Cloud, params: BlindSpotParams, depth: DepthParams) -> Floats:
    """A spot for the nearest cluster that is tall and wide enough to hide someone, in the base frame."""
    open3d = require_open3d()
    points = cloud.placed()
    points = points[lengths(points) < depth.range]
    voxels = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points)).voxel_down_sample(_VOXEL_SIZE)
    heights = np.asarray(voxels.points)[:, 2]
    standing = voxels.select_by_index(
        np.flatnonzero((heights > depth.min_height + _VOXEL_SIZE) & (heights < _MAX_HEIGHT))
    )
    if standing.is_empty():
        return np.empty((0, 2))
    labels = np.asarray(standing.cluster_dbscan(_CLUSTER_GAP, _MIN_CLUSTER_POINTS))
    clusters = [np.asarray(standing.points)[labels == label] for label in range(labels.max() + 1)]
    for cluster in sorted(clusters, key=lambda each: lengths(each).min()):
        low = cluster.min(axis=0)
        high = cluster.max(axis=0)
        if high[2] >= _MIN_HEIGHT_FRACTION * depth.person_height and lengths(high - low) >= params.person_width:
            edge = np.array([[high[0], (low[1] + high[1]) / 2]])  # eq. 3.10
            if params.offset == "tangent":
                return _beside(edge, params.person_width)
            return edge + np.array([params.person_width / 2, 0.0])
    return np.empty((0, 2))


def _beside(edges: Floats, person_width: float) -> Floats:
    """Eq. 3.3, in the robot's frame. Behind the robot it would move a spot inwards, so there its sign is changed."""
    ahead, aside = edges.T
    tangent = np.clip(aside / np.maximum(np.abs(ahead), 1e-9), -_MAX_TANGENT, _MAX_TANGENT)
    return np.column_stack([ahead, aside + person_width * tangent])


def require_open3d() -> Any:
    try:
        import open3d
    except ImportError as error:
        raise InputError(
            f"the published RGB-D method needs Open3D ({error}); pip install open3d-cpu, and apt install libusb-1.0-0"
        ) from None
    return open3d
