"""A process to launch, and how our nodes, Nav2's and RViz each become one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cornerwise.graph import CONTROLLER, NodeSpec
from cornerwise.launching.arguments import Arguments
from cornerwise.launching.old_names import for_jazzy
from cornerwise.parameters.reader import UserParameters
from cornerwise.parameters.ros_file import Values
from cornerwise.settings import ALL_SPECS, GROUPS, checked
from cornerwise.share import shared_file
from cornerwise_core.config.params import Settings, for_ros
from cornerwise_core.errors import InputError

# tf2 names these absolutely. Ours are relative already.
TF = {"/tf": "tf", "/tf_static": "tf_static"}
STAMPED = "enable_stamped_cmd_vel"


@dataclass(frozen=True)
class Program:
    package: str | None  # None for a plain command
    executable: str
    name: str | None = None
    parameters: Values = field(default_factory=dict)
    remappings: Mapping[str, str] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    is_vital: bool = False  # the launch shuts down when it exits


class Programs:
    """Makes programs. Launch arguments beat the user's file, which beats `defaults` for our nodes' parameters."""

    def __init__(self, arguments: Arguments, defaults: Mapping[str, object] | None = None) -> None:
        self.arguments = arguments
        self._user = UserParameters(arguments.params_file, arguments.namespace)
        self.file = self._user.file
        self._defaults = dict(defaults or {})
        if "robot.radius" in self._user.of(CONTROLLER.name):
            self._defaults.pop("robot.footprint", None)

    def settings(self, node: NodeSpec) -> Settings:
        """Checked here, so that a mistake ends the launch before anything has started."""
        given = self._given(node)
        settings = Settings(given.pop("preset", "default"), given)
        try:
            for group in GROUPS:
                _ = settings[group]
        except InputError as error:
            raise InputError(f"{self.file.path}: {error}") from None
        return settings

    def ours(self, node: NodeSpec, *, autostart: bool, remappings: Mapping[str, str] | None = None) -> Program:
        """The program for one of our nodes."""
        self.settings(node)
        given = {name: for_ros(value) for name, value in self._given(node).items()}
        parameters = self._for_ros(self._user.passed_on(node.name) | given | {"autostart": autostart})
        return Program("cornerwise", node.name, node.name, parameters, {**node.remappings, **(remappings or {})})

    def stock(self, package: str, executable: str, name: str, defaults: Values, forced: Values) -> Program:
        """The program for another package's node. It does not get our parameters from `/**`, whose names may clash."""
        shared = {key: value for key, value in self.file.wildcards(name).items() if key.lower() not in ALL_SPECS}
        given = for_jazzy(name, self.file.named(name), self.file.path)
        return Program(package, executable, name, self._for_ros(defaults | shared | given | forced), TF)

    def viewer(self, frame: str) -> list[Program]:
        """RViz, if it is wanted. It has no name, which would also be given to the other nodes in its process."""
        is_wanted = not self.arguments.headless if self.arguments.rviz is None else self.arguments.rviz
        if not is_wanted:
            return []
        words = "-d", str(shared_file("config/cornerwise.rviz")), "-f", frame
        return [Program("rviz2", "rviz2", None, self._for_ros({}), TF, words)]

    def _given(self, node: NodeSpec) -> Values:
        defaults = {name: checked(name, value, "a default") for name, value in self._defaults.items()}
        return defaults | self._user.of(node.name)

    def _for_ros(self, values: Values) -> Values:
        for name, value in values.items():
            items = value if isinstance(value, list) else [value]
            if not all(isinstance(item, bool | int | float | str) for item in items):
                raise InputError(f"{self.file.path}: {name} is {value}; expected a value, or a flat list of values")
        # ROS cannot pass an empty list.
        return {name: value for name, value in values.items() if value != []} | {
            "use_sim_time": self.arguments.use_sim_time
        }
