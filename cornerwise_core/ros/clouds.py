"""Tracks and blind spots as PointCloud2, so that RViz and bags need no message of ours."""

import array
from collections.abc import Sequence

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from cornerwise_core.ros.convert import seconds
from cornerwise_core.tracks import Tracks

_STATE = ("x", "y", "vx", "vy")
_UPPER = np.triu_indices(4)
_TRACK = (*_STATE, "radius", "id", *(f"cov_{_STATE[i]}_{_STATE[j]}" for i, j in zip(*_UPPER, strict=True)))
_SPOT = ("x", "y", "radius", "decay")
_FORMATS = {PointField.UINT32: "u4", PointField.INT32: "i4", PointField.FLOAT32: "f4", PointField.FLOAT64: "f8"}


def tracks_message(header: Header, tracks: Tracks) -> PointCloud2:
    columns = [tracks.states, tracks.radii, tracks.ids, tracks.covariances[:, _UPPER[0], _UPPER[1]]]
    return _pack(header, _TRACK, np.column_stack(columns))


def to_tracks(message: PointCloud2) -> Tracks:
    table = _unpack(message, _TRACK)
    covariances = np.empty((len(table), 4, 4))
    covariances[:, _UPPER[0], _UPPER[1]] = covariances[:, _UPPER[1], _UPPER[0]] = table[:, 6:]
    ids, states, radii = table[:, 5].astype(np.int64), table[:, :4].copy(), table[:, 4].copy()
    return Tracks(seconds(message.header.stamp), ids, states, covariances, radii)


def blind_spots_message(header: Header, spots: BlindSpots) -> PointCloud2:
    return _pack(header, _SPOT, np.column_stack([spots.centres, spots.radii, spots.decays]))


def to_blind_spots(message: PointCloud2) -> BlindSpots:
    table = _unpack(message, _SPOT)
    return BlindSpots(seconds(message.header.stamp), table[:, :2].copy(), table[:, 2].copy(), table[:, 3].copy())


def _pack(header: Header, names: Sequence[str], table: Floats) -> PointCloud2:
    layout = [*names[:2], "z", *names[2:]]
    kinds = [PointField.UINT32 if name == "id" else PointField.FLOAT32 for name in layout]
    rows = np.zeros(len(table), [(name, "<" + _FORMATS[kind]) for name, kind in zip(layout, kinds, strict=True)])
    for name, column in zip(names, table.T, strict=True):
        rows[name] = column
    message = PointCloud2(header=header, height=1, width=len(rows), is_dense=True)
    message.fields = [PointField(name=name, offset=4 * i, datatype=kinds[i], count=1) for i, name in enumerate(layout)]
    message.point_step, message.row_step, message.data = rows.itemsize, rows.nbytes, array.array("B", rows.tobytes())
    return message


def _unpack(message: PointCloud2, names: Sequence[str]) -> Floats:
    """The named columns of the rows that are finite."""
    fields = {field.name: field for field in message.fields if field.datatype in _FORMATS}
    if missing := [name for name in names if name not in fields]:
        raise InputError(f"the cloud lacks the fields {', '.join(missing)}")
    order = ">" if message.is_bigendian else "<"
    formats = [order + _FORMATS[fields[name].datatype] for name in names]
    offsets = [fields[name].offset for name in names]
    try:
        layout = np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": message.point_step})
        rows = np.frombuffer(message.data, layout, message.width * message.height)
    except ValueError as error:
        raise InputError(f"the cloud's size and fields disagree ({error})") from None
    table = np.column_stack([rows[name] for name in names]).astype(float)
    return table[np.isfinite(table).all(axis=1)]
