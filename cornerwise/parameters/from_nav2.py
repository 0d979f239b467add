"""What a file that was written for stock Nav2 says about the robot, under our names."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from cornerwise.parameters.ros_file import Entry, ParameterFile
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_fields import as_number, parse_table
from cornerwise_core.names import BT_NAVIGATOR, CONTROLLER_SERVER, PLANNER_SERVER

LOCAL_COSTMAP = "local_costmap/local_costmap"
GLOBAL_COSTMAP = "global_costmap/global_costmap"
_SMOOTHER = "velocity_smoother"

# For each of our names, the nodes and names to take it from. The first that is given counts.
_COPIED = {
    "global_frame": [(GLOBAL_COSTMAP, "global_frame"), (BT_NAVIGATOR, "global_frame"), ("amcl", "global_frame_id")],
    "odom_frame": [("amcl", "odom_frame_id"), (LOCAL_COSTMAP, "global_frame")],
    "robot_base_frame": [(node, "robot_base_frame") for node in (LOCAL_COSTMAP, GLOBAL_COSTMAP, BT_NAVIGATOR)],
    "odom_topic": [(BT_NAVIGATOR, "odom_topic"), (_SMOOTHER, "odom_topic")],
    "enable_stamped_cmd_vel": [("collision_monitor", "enable_stamped_cmd_vel")],  # it writes to the base
}
# For each kind of plugin: its server, its usual id, and our names for its parameters.
_PLUGINS = {
    "goal_checker": (
        CONTROLLER_SERVER,
        "goal_checker",
        {name: f"goal_checker.{name}" for name in ("xy_goal_tolerance", "yaw_goal_tolerance")},
    ),
    "progress_checker": (
        CONTROLLER_SERVER,
        "progress_checker",
        {name: f"progress_checker.{name}" for name in ("required_movement_radius", "movement_time_allowance")},
    ),
    "planner": (PLANNER_SERVER, "GridBased", {"tolerance": "planner.tolerance"}),
}
# The names that DWB, MPPI, Regulated Pure Pursuit, the graceful controller and TEB have for each limit.
_CONTROLLER_LIMITS = {
    "max_speed": ("max_vel_x", "vx_max", "desired_linear_vel", "max_linear_vel", "v_linear_max"),
    "min_speed": ("min_vel_x", "vx_min", "max_vel_x_backwards"),
    "max_turn_rate": ("max_vel_theta", "wz_max", "v_angular_max"),
    "max_accel": ("acc_lim_x", "ax_max"),
    "max_decel": ("decel_lim_x", "ax_min"),
    "max_turn_accel": ("acc_lim_theta", "decel_lim_theta", "az_max", "max_angular_accel"),
}
# The robot's limits for the x and the yaw of each of the velocity smoother's.
SMOOTHER_LIMITS = {
    "max_velocity": ("max_speed", "max_turn_rate"),
    "min_velocity": ("min_speed", "max_turn_rate"),
    "max_accel": ("max_accel", "max_turn_accel"),
    "max_decel": ("max_decel", "max_turn_accel"),
}


class Nav2Description:
    """`taken` holds the result: by our name, each value with the entry that it came from."""

    def __init__(self, file: ParameterFile) -> None:
        self._file = file
        self.taken: dict[str, tuple[Any, Entry]] = {}
        self.used: list[Entry] = []
        self._take_frames_and_topics()
        self._take_shape()
        self._take_scan_topics()
        self._take_limits()
        for kind, (server, usual_id, names) in _PLUGINS.items():
            for theirs, ours in names.items():
                if entry := self._entry(server, f"{self._plugin_id(server, kind, usual_id)}.{theirs}"):
                    self._take(ours, entry.value, entry)

    def plugin_prefixes(self, server: str) -> tuple[str, ...]:
        """Of the parameters in a server's section that belong to a C++ plugin, in lower case."""
        given = self._file.named(server)
        ids = [name.removesuffix("plugin") for name in given if name.endswith(".plugin")]
        ids += [
            f"{each}." for name, ids in given.items() if name.endswith(("_plugins", "_plugin")) for each in _listed(ids)
        ]
        return tuple(each.lower() for each in ids)

    def _entry(self, node: str, name: str) -> Entry | None:
        entries = reversed(self._file.entries_of(node))
        return next((each for each in entries if each.name.lower() == name.lower() and not each.is_for_any_node), None)

    def _take(self, name: str, value: Any, entry: Entry) -> None:
        self.taken[name] = value, entry
        self.used.append(entry)

    def _plugin_id(self, server: str, kind: str, usual: str) -> str:
        entry = self._entry(server, f"{kind}_plugins") or self._entry(server, f"{kind}_plugin")
        return next(iter(_listed(entry.value)), usual) if entry else usual

    def _take_frames_and_topics(self) -> None:
        for ours, sources in _COPIED.items():
            if entry := next(filter(None, (self._entry(*source) for source in sources)), None):
                self._take(ours, entry.value, entry)
        global_frame, _ = self.taken.get("global_frame", ("map", None))
        if self.taken.get("odom_frame", ("", None))[0] == global_frame:  # some local costmaps use the map's frame
            del self.taken["odom_frame"]

    def _take_shape(self) -> None:
        for costmap in (LOCAL_COSTMAP, GLOBAL_COSTMAP):
            if (entry := self._entry(costmap, "footprint")) and (outline := self._convex_outline(entry)):
                self._take("robot.footprint", outline, entry)
            if (entry := self._entry(costmap, "robot_radius")) and entry.value:
                self._take("robot.radius", entry.value, entry)
            if self.taken.keys() & {"robot.radius", "robot.footprint"}:
                return

    def _convex_outline(self, entry: Entry) -> str:
        """Nav2 takes any polygon. Its convex hull covers it."""
        text = str(entry.value or "[]")
        corners = parse_table(text, f"{self._file.where(entry)}: footprint", "x, y", size_limits.OUTLINE_CORNERS)
        try:
            hull = ConvexHull(corners).vertices if len(corners) else np.empty(0, int)
        except QhullError:
            raise InputError(f"{self._file.where(entry)}: footprint is {text}; expected a polygon") from None
        if not len(hull):
            return ""
        is_in_order = len(hull) == len(corners) and np.isin(np.abs(np.diff(hull)), (1, len(hull) - 1)).all()
        return text if is_in_order else str(corners[hull].tolist())

    def _take_scan_topics(self) -> None:
        topics = list(self._scan_topics(LOCAL_COSTMAP)) or list(self._scan_topics(GLOBAL_COSTMAP))
        if topics:
            self._take("scan_topics", list(dict.fromkeys(entry.value for entry in topics)), topics[0])
            self.used += topics

    def _scan_topics(self, costmap: str) -> Iterator[Entry]:
        layers = self._entry(costmap, "plugins")
        for name, sources in self._file.named(costmap).items():
            layer, _, key = name.rpartition(".")
            if key != "observation_sources" or (layers and layer not in _listed(layers.value)):
                continue
            for source in " ".join(_listed(sources)).split():
                kind = self._entry(costmap, f"{layer}.{source}.data_type")
                if (topic := self._entry(costmap, f"{layer}.{source}.topic")) and (
                    not kind or kind.value == "LaserScan"
                ):
                    yield topic

    def _take_limits(self) -> None:
        """The controller's limits describe the robot. The smoother's can only lower them, or our defaults."""
        plugin = self._plugin_id(CONTROLLER_SERVER, "controller", "FollowPath")
        for ours, names in _CONTROLLER_LIMITS.items():
            for theirs in names:
                if entry := self._entry(CONTROLLER_SERVER, f"{plugin}.{theirs}"):
                    size = self._number(entry, entry.value)
                    is_least_forward_speed = theirs in ("min_vel_x", "vx_min") and size > 0
                    self._lower(ours, 0.0 if is_least_forward_speed else size, entry, np.inf)
        for theirs, limits in SMOOTHER_LIMITS.items():
            if (entry := self._entry(_SMOOTHER, theirs)) is None:
                continue
            if not isinstance(entry.value, list) or len(entry.value) != 3:
                raise InputError(f"{self._file.where(entry)}: {theirs} is {entry.value}; expected [x, y, yaw]")
            for ours, limit in zip(limits, entry.value[::2], strict=True):
                default = self._size("max_accel") if ours == "max_decel" else self._size(ours)
                self._lower(ours, self._number(entry, limit), entry, default)

    def _size(self, limit: str) -> float:
        return abs(self.taken.get(f"robot.{limit}", (getattr(RobotParams, limit), None))[0])

    def _lower(self, limit: str, value: float, entry: Entry, default: float) -> None:
        self.used.append(entry)
        if abs(value) < (self._size(limit) if f"robot.{limit}" in self.taken else default):
            self._take(f"robot.{limit}", 0.0 - abs(value) if limit == "min_speed" else abs(value), entry)

    def _number(self, entry: Entry, value: object) -> float:
        if (number := as_number(value)) is None:
            raise InputError(f"{self._file.where(entry)}: {entry.name} is {entry.value}; expected finite numbers")
        return number


def _listed(value: object) -> list[str]:
    return [str(each) for each in value] if isinstance(value, list) else [str(value)]
