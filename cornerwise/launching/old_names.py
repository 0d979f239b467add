"""Brings a stock node's parameters from Humble or Iron up to Jazzy, where the old forms stop the node."""

import logging
import re

from cornerwise.parameters.ros_file import Values

_OLD_PLUGIN = re.compile(r"(nav2_\w+)/(\w+)")
_BUILT_IN_TREE_NODE = re.compile(r"nav2_\w+_(bt_node|node)")

_log = logging.getLogger(__name__)


def for_jazzy(node: str, values: Values, source: object) -> Values:
    """Plugins are now named with `::`, and bt_navigator loads Nav2's own tree nodes itself."""
    updated = dict(values)
    for name, value in values.items():
        if name.endswith(".plugin") and (match := _OLD_PLUGIN.fullmatch(str(value))):
            updated[name] = "::".join(match.groups())
        elif name == "plugin_lib_names" and isinstance(value, list):
            updated[name] = [each for each in value if not _BUILT_IN_TREE_NODE.fullmatch(str(each))]
    if changed := [name for name in values if updated[name] != values[name]]:
        _log.warning("%s: %s's %s: updated for Jazzy", source, node, ", ".join(changed))
    return updated
