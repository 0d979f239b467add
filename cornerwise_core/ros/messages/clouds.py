"""Tracks and blind spots as PointCloud2, so that RViz and bags need no message of ours."""

import array
from collections.abc import Sequence

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.geometry import Floats
from cornerwise_core.io.size_limits import TRACKS
from cornerwise_core.sensors.from_messages import FIELD_FORMATS, read_fields, seconds
from cornerwise_core.tracks import Tracks

_STATE = ("x", "y", "vx", "vy")
_UPPER = np.triu_indices(4)
_TRACK = (*_STATE, "radius", "id", *(f"cov_{_STATE[i]}_{_STATE[j]}" for i, j in zip(*_UPPER, strict=True)))
_PROBABILITY = "person_probability"  # a cloud may lack it
_SPOT = ("x", "y", "radius", "decay")


def tracks_message(header: Header, tracks: Tracks) -> PointCloud2:
    columns = [tracks.states, tracks.radii, tracks.ids, tracks.covariances[:, _UPPER[0], _UPPER[1]]]
    return _pack(header, (*_TRACK, _PROBABILITY), np.column_stack([*columns, tracks.person_probabilities]))


def to_tracks(message: PointCloud2) -> Tracks:
    has_probabilities = any(field.name == _PROBABILITY for field in message.fields)
    table = read_fields(message, (*_TRACK, _PROBABILITY) if has_probabilities else _TRACK, limit=TRACKS)
    probabilities = table[:, -1].clip(0, 1) if has_probabilities else np.ones(len(table))
    covariances = np.empty((len(table), 4, 4))
    covariances[:, _UPPER[0], _UPPER[1]] = covariances[:, _UPPER[1], _UPPER[0]] = table[:, 6 : len(_TRACK)]
    ids = table[:, 5].astype(np.int64)
    states = table[:, :4].copy()
    radii = table[:, 4].copy()
    return Tracks(seconds(message.header.stamp), ids, states, covariances, radii, probabilities)


def blind_spots_message(header: Header, spots: BlindSpots) -> PointCloud2:
    return _pack(header, _SPOT, np.column_stack([spots.centres, spots.radii, spots.decays]))


def to_blind_spots(message: PointCloud2) -> BlindSpots:
    table = read_fields(message, _SPOT)
    return BlindSpots(seconds(message.header.stamp), table[:, :2].copy(), table[:, 2].copy(), table[:, 3].copy())


def _pack(header: Header, names: Sequence[str], table: Floats) -> PointCloud2:
    layout = [*names[:2], "z", *names[2:]]
    kinds = [PointField.UINT32 if name == "id" else PointField.FLOAT32 for name in layout]
    rows = np.zeros(len(table), [(name, "<" + FIELD_FORMATS[kind]) for name, kind in zip(layout, kinds, strict=True)])
    for name, column in zip(names, table.T, strict=True):
        rows[name] = column
    message = PointCloud2(header=header, height=1, width=len(rows), is_dense=True)
    message.fields = [PointField(name=name, offset=4 * i, datatype=kinds[i], count=1) for i, name in enumerate(layout)]
    message.point_step = rows.itemsize
    message.row_step = rows.nbytes
    message.data = array.array("B", rows.tobytes())
    return message
