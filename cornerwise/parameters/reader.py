"""The one reader of a user's parameter file: which values each of our nodes gets, and what is refused or ignored."""

import logging
from collections import defaultdict
from pathlib import Path
from typing import Any

from cornerwise.graph import CONTROLLER, NODES, PLANNER
from cornerwise.parameters.from_nav2 import GLOBAL_COSTMAP, LOCAL_COSTMAP, Nav2Description
from cornerwise.parameters.ros_file import Entry, ParameterFile, Values
from cornerwise.settings import ALL_SPECS, checked
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.errors import InputError, nearest, suggest
from cornerwise_core.names import BT_NAVIGATOR

_NODE_NAMES = [CONTROLLER.name, *(node.name for node in NODES if node != CONTROLLER)]
_TYPO_SIMILARITY = 0.85  # by difflib, from 0 to 1
_PREFIXES = tuple({name[: name.index(".") + 1] for name in ALL_SPECS if "." in name})
# These protect people, so a file that seems to mean one of them, but does not set it, is refused.
_SAFETY_NAMES = [name for name in ALL_SPECS if name.startswith(("robot.", "safety.")) or name == "blind_spots.strict"]
# Several nodes read these, and each may have its own value. Any other name applies to all, wherever it stands.
_PER_NODE = {name for name in ALL_SPECS if name.startswith(("costmap.", "safety."))}
_FROM_THE_CONTROLLER = {"preset", *FrameAndTopicParams.specs()}  # likewise, but the controller's are the default
_ROS_NAMES = ("use_sim_time", "qos_overrides.", "start_type_description_service")
_STOCK_NAMES = ("scan_topic", "odom_frame_id", "global_frame_id")  # of Nav2's nodes; like ours, but no mistakes
_SHAPE = {"robot.radius", "robot.footprint"}
_MAX_LISTED = 6  # names from each section

_log = logging.getLogger(__name__)


class UserParameters:
    """Raises InputError, with the line, for a file that cannot be used. What is ignored is logged once."""

    def __init__(self, path: Path | None, namespace: str | None) -> None:
        self.file = ParameterFile(path, namespace)
        self._nav2 = Nav2Description(self.file)
        self._ignored: defaultdict[str, dict[str, None]] = defaultdict(dict)  # by section, in order
        self._own = {node: self._read_node(node) for node in _NODE_NAMES}
        self._shared = {
            name: checked(name, value, f"{self.file.where(entry)}: {entry.name}")
            for name, (value, entry) in self._nav2.taken.items()
            if not self._is_overridden(name)
        }
        for node in reversed(_NODE_NAMES):
            kept = _PER_NODE if node == CONTROLLER.name else _PER_NODE | _FROM_THE_CONTROLLER
            self._shared |= {name: value for name, value in self._own[node].items() if name not in kept}
        self._check_other_sections()
        self._log_ignored()

    def of(self, node: str) -> Values:
        """The checked values of our parameters."""
        return self._shared | self._own.get(node, {})

    def passed_on(self, node: str) -> Values:
        """ROS's own parameters, such as QoS overrides."""
        return {name: value for name, value in self.file.of(node).items() if name.startswith(_ROS_NAMES)}

    def for_one_process(self) -> Values:
        """The values of all nodes together. Raises InputError if two nodes are given different ones."""
        values: Values = {}
        latest = {
            (entry.section, entry.name.lower()): entry for node in _NODE_NAMES for entry in self.file.entries_of(node)
        }
        for entry in latest.values():
            if (name := entry.name.lower()) in ALL_SPECS:
                value = checked(name, entry.value, self.file.where(entry))
                if values.setdefault(name, value) != value:
                    cause = "has two values; the command line needs one for all nodes"
                    raise InputError(f"{self.file.where(entry)}: {name} {cause}")
        if not (values or self._shared or any(_is_ours(section[-1]) for section in self.file.sections)):
            raise InputError(f"{self.file.path}: has no parameters for /** or any of {', '.join(_NODE_NAMES)}")
        return self._shared | values

    def _is_overridden(self, name: str) -> bool:
        """Our own names beat Nav2's. A radius or a footprint of ours replaces both of Nav2's."""
        rivals = _SHAPE if name in _SHAPE else {name}
        nodes = [CONTROLLER.name] if name in _FROM_THE_CONTROLLER else _NODE_NAMES
        return any(rivals & self._own[node].keys() for node in nodes)

    def _read_node(self, node: str) -> Values:
        plugins = self._nav2.plugin_prefixes(node) if node in (CONTROLLER.name, PLANNER.name) else ()
        values: dict[str, Any] = {}
        for entry in self.file.entries_of(node):
            name = entry.name.lower()
            if name in ALL_SPECS:
                values[name] = checked(name, entry.value, self.file.where(entry))
                continue
            if not (name.startswith(plugins) or name.endswith(".plugin") or name in _STOCK_NAMES):
                self._refuse_if_meant_for_us(entry)
            self._ignore(entry)
        return values

    def _refuse_if_meant_for_us(self, entry: Entry) -> None:
        name = entry.name.lower()
        same_leaf = [each for each in _SAFETY_NAMES if each.rpartition(".")[2] == name.rpartition(".")[2]]
        if same_leaf or name.startswith(_PREFIXES) or nearest(name, ALL_SPECS, _TYPO_SIMILARITY):
            advice = f"did you mean '{same_leaf[0]}'?" if same_leaf else suggest(name, ALL_SPECS)
            raise InputError(f"{self.file.where(entry)}: unknown parameter {name[:100]!r}; {advice}")

    def _check_other_sections(self) -> None:
        warned = set()
        for entry in self.file.entries:
            node = entry.section[-1]
            if _is_ours(node):
                continue
            if node != BT_NAVIGATOR and (meant := nearest(node, _NODE_NAMES, _TYPO_SIMILARITY)):
                cause = f"{self.file.where(entry)}: the section for {node!r} is ignored; did you mean '{meant}'?"
                if entry.name.lower() in _SAFETY_NAMES:
                    raise InputError(cause.replace("is ignored", f"sets {entry.name}, but no node has that name"))
                if node not in warned:
                    _log.warning("%s", cause)
                warned.add(node)
            elif entry.name.lower() in _SAFETY_NAMES:
                _log.warning(
                    "%s: %s does not reach cornerwise from %r; put it under /**",
                    self.file.where(entry),
                    entry.name,
                    node,
                )
        for costmap in (LOCAL_COSTMAP, GLOBAL_COSTMAP):
            for entry in self.file.entries_of(costmap):
                if not entry.is_for_any_node:
                    self._ignore(entry)

    def _ignore(self, entry: Entry) -> None:
        if entry not in self._nav2.used and not entry.name.startswith(_ROS_NAMES):
            group, dot, _ = entry.name.partition(".")
            self._ignored[entry.section[-1]][f"{group}.*" if dot else group] = None

    def _log_ignored(self) -> None:
        parts = []
        for section, names in self._ignored.items():
            # Groups first, because a costmap layer or a plugin matters more than a single value.
            listed = sorted(names, key=lambda name: not name.endswith("*"))
            more = f" and {len(listed) - _MAX_LISTED} more" if len(listed) > _MAX_LISTED else ""
            parts.append(f"{section}: {', '.join(listed[:_MAX_LISTED])}{more}")
        if parts:
            _log.warning(
                "%s: cornerwise ignores these (a * means the rest of that group): %s", self.file.path, "; ".join(parts)
            )


def _is_ours(node: str) -> bool:
    return node.endswith("*") or node.lower() in _NODE_NAMES
