"""Reads the masks of Nav2's keep-out and speed filters."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nav2_msgs.msg import CostmapFilterInfo
from nav_msgs.msg import OccupancyGrid

from cornerwise_core.errors import InputError
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.names import KEEPOUT_MASK, SPEED_FILTER_INFO, SPEED_MASK
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.zones.local_zones import LocalZones

# The types in a CostmapFilterInfo.
_SPEED_IN_PERCENT = 1
_SPEED_IN_METRES_PER_SECOND = 2


def to_mask(node: ManagedNode, message: OccupancyGrid) -> OccupancyMap:
    """Raises InputError."""
    frame = node.names.global_frame.lstrip("/")
    if message.header.frame_id.lstrip("/") != frame:
        raise InputError(f"its frame is '{message.header.frame_id}'; expected '{frame}'")
    return convert.to_map(message)


class ZoneMasks:
    """Keeps `zones` up to date. A mask that has come but cannot be used is a `fault`, so no zone is lost in silence."""

    def __init__(self, node: ManagedNode, zones: LocalZones) -> None:
        self._node = node
        self._zones = zones
        self._speed_mask: OccupancyMap | None = None
        self._speed_info: CostmapFilterInfo | None = None
        self._errors: dict[str, str] = {}
        for kind, topic, receive in (
            (OccupancyGrid, KEEPOUT_MASK, self._on_keepout_mask),
            (OccupancyGrid, SPEED_MASK, self._on_speed_mask),
            (CostmapFilterInfo, SPEED_FILTER_INFO, self._on_speed_info),
        ):
            subscribe(node, kind, topic, qos.LATCHED, partial(self._note_errors, topic, receive))

    @property
    def fault(self) -> str:
        if self._errors:
            return next(iter(self._errors.values()))
        if (self._speed_mask is None) != (self._speed_info is None):
            return f"speed zones need both {SPEED_MASK} and {SPEED_FILTER_INFO}, but only one has come"
        return ""

    def _note_errors(self, topic: str, receive: Callable[[Any], None], message: Any) -> None:
        self._errors.pop(topic, None)
        try:
            receive(message)
        except InputError as error:
            self._errors[topic] = f"the message on {topic} cannot be used: {error}"
            raise

    def _on_keepout_mask(self, message: OccupancyGrid) -> None:
        self._zones.set_keepout(to_mask(self._node, message))

    def _on_speed_mask(self, message: OccupancyGrid) -> None:
        self._speed_mask = to_mask(self._node, message)
        self._update_speed_zones()

    def _on_speed_info(self, message: CostmapFilterInfo) -> None:
        if message.type not in (_SPEED_IN_PERCENT, _SPEED_IN_METRES_PER_SECOND):
            raise InputError(f"its type is {message.type}; expected 1 (percent) or 2 (m/s)")
        self._speed_info = message
        self._update_speed_zones()

    def _update_speed_zones(self) -> None:
        if self._speed_mask and (info := self._speed_info):
            try:
                percentage = info.type == _SPEED_IN_PERCENT
                self._zones.set_speed_zones(self._speed_mask, info.base, info.multiplier, percentage=percentage)
            except InputError as error:  # of the two together, so a new one of either may mend it
                self._errors["speed zones"] = str(error)
            else:
                self._errors.pop("speed zones", None)
