"""Declares parameter groups on a node, and turns what was set into Settings."""

from collections.abc import Callable, Sequence

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from cornerwise_core.config.params import PRESETS, Group, Settings, for_ros
from cornerwise_core.errors import InputError, nearest, suggest

_TYPO_SIMILARITY = 0.89  # by difflib, from 0 to 1


class Parameters:
    """The node must have been made with `automatically_declare_parameters_from_overrides`, to reveal misspellings."""

    def __init__(self, node: Node, groups: Sequence[type[Group]], may_change: Callable[[], bool]) -> None:
        self._node = node
        self._specs = {name: spec for group in groups for name, spec in group.specs().items()}
        self._groups = groups
        self._may_change = may_change
        declared = node.get_parameters_by_prefix("")
        self._given = {name.lower(): parameter.value for name, parameter in declared.items()}
        self._preset = str(self._given.get("preset", "default")).lower()
        for name in declared.keys() & {"preset", *self._specs}:
            node.undeclare_parameter(name)

        about = ParameterDescriptor(description="Defaults for all else.", additional_constraints=", ".join(PRESETS))
        about.read_only = about.dynamic_typing = True
        node.declare_parameter("preset", "default", about)
        for name, spec in self._specs.items():
            # Types are checked here instead of by rclpy, which would refuse 1 for 1.0.
            about = ParameterDescriptor(description=spec.meaning, additional_constraints=spec.accepts)
            about.dynamic_typing = True
            default = spec.default_for(self._preset)
            node.declare_parameter(name, for_ros(default), about)
        node.add_on_set_parameters_callback(self._on_set)

    def declare_read_only(self, name: str, ids: Sequence[str]) -> None:
        """A list that RViz's selector panel reads. It tells what the node offers, whatever a file says."""
        self._given.pop(name, None)
        if self._node.has_parameter(name):
            self._node.undeclare_parameter(name)
        about = ParameterDescriptor(description="The ids that a goal may name.", read_only=True)
        self._node.declare_parameter(name, list(ids), about, ignore_override=True)

    def settings(self) -> Settings:
        """Raises InputError."""
        # A file shared by all nodes holds names that are not this node's. Those under our prefixes, or one typing
        # mistake away from ours, were meant for us. Nav2's files name a C++ class for each checker.
        prefixes = tuple(group.prefix for group in self._groups if group.prefix and group.owns_prefix)
        for name in self._given.keys() - self._specs.keys():
            is_ours = name.startswith(prefixes) or nearest(name, self._specs, _TYPO_SIMILARITY)
            if is_ours and not name.endswith(".plugin"):
                raise InputError(f"unknown parameter '{name}'; {suggest(name, self._specs)}")
        settings = Settings(self._preset, {name: value for name, value in self._given.items() if name in self._specs})
        for group in self._groups:
            _ = settings[group]
        return settings

    def _on_set(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        ours = [parameter for parameter in parameters if parameter.name in self._specs]
        if ours and not self._may_change():
            return SetParametersResult(successful=False, reason=f"{ours[0].name} is read at configure; clean up first")
        try:
            self._given |= {each.name: self._specs[each.name].check(each.name, each.value) for each in ours}
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)
