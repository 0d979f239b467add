"""A process to launch, and how our nodes, Nav2's and RViz each become one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cornerwise.graph import CONTROLLER, NodeSpec
from cornerwise.launching.arguments import Arguments
from cornerwise.launching.parameter_file import ParameterFile, Values
from cornerwise.settings import GROUPS, SPECS
from cornerwise.share import shared_file
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings, for_ros
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError

# tf2 names these absolutely. Ours are relative already.
TF = {"/tf": "tf", "/tf_static": "tf_static"}
STAMPED = "enable_stamped_cmd_vel"
_ROBOT_PARAMETERS = {"preset", *RobotParams.specs(), *FrameAndTopicParams.specs()}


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
        self.file = ParameterFile(arguments.params_file, arguments.namespace)
        # A Nav2 file describes the robot in the sections of the controller and of its costmap.
        robot = {name: value for name, value in self.file.of(CONTROLLER.name).items() if name in _ROBOT_PARAMETERS}
        if "robot.radius" not in robot and "robot.footprint" not in robot:
            costmap = self.file.named("local_costmap/local_costmap")
            names = {"robot_radius": "robot.radius", "footprint": "robot.footprint"}
            robot |= {ours: costmap[theirs] for theirs, ours in names.items() if costmap.get(theirs)}
        # The monitor writes to the base, so its section tells which message that takes.
        base = {name: value for name, value in self.file.named("collision_monitor").items() if name == STAMPED}
        self._defaults = {**(defaults or {}), **base, **robot}
        if "robot.radius" in robot and "robot.footprint" not in robot:
            self._defaults.pop("robot.footprint", None)

    def settings(self, node: NodeSpec) -> Settings:
        """Checked here, so that a mistake ends the launch before anything has started."""
        given = self._given(node)
        try:
            values = {name: SPECS[name].check(name, value) for name, value in given.items() if name in SPECS}
            settings = Settings(str(given.get("preset", "default")).lower(), values)
            # With the other names too, to find misspellings. A stock server's plug-ins are not that.
            everything = settings.over({name: given[name] for name in given if not name.endswith(".plugin")})
            for group in GROUPS:
                _ = everything[group]
        except InputError as error:
            raise InputError(f"{self.file.path}: {error}") from None
        return settings

    def ours(self, node: NodeSpec, *, autostart: bool, remappings: Mapping[str, str] | None = None) -> Program:
        """The program for one of our nodes."""
        checked = {name: for_ros(value) for name, value in self.settings(node).overrides.items()}
        parameters = self._for_ros(self._given(node) | checked | {"autostart": autostart})
        return Program("cornerwise", node.name, node.name, parameters, {**node.remappings, **(remappings or {})})

    def stock(self, package: str, executable: str, name: str, defaults: Values, forced: Values) -> Program:
        """The program for another package's node. It does not get our parameters from `/**`, whose names may clash."""
        shared = {key: value for key, value in self.file.wildcards(name).items() if key not in {"preset", *SPECS}}
        return Program(package, executable, name, self._for_ros(defaults | shared | self.file.named(name) | forced), TF)

    def viewer(self, frame: str) -> list[Program]:
        """RViz, if it is wanted. It has no name, which would also be given to the other nodes in its process."""
        is_wanted = not self.arguments.headless if self.arguments.rviz is None else self.arguments.rviz
        if not is_wanted:
            return []
        words = "-d", str(shared_file("config/cornerwise.rviz")), "-f", frame
        return [Program("rviz2", "rviz2", None, self._for_ros({}), TF, words)]

    def _given(self, node: NodeSpec) -> Values:
        return self._defaults | self.file.of(node.name)

    def _for_ros(self, values: Values) -> Values:
        for name, value in values.items():
            items = value if isinstance(value, list) else [value]
            if not all(isinstance(item, bool | int | float | str) for item in items):
                raise InputError(f"{self.file.path}: {name} is {value}; expected a value, or a flat list of values")
        # ROS cannot pass an empty list.
        return {name: value for name, value in values.items() if value != []} | {
            "use_sim_time": self.arguments.use_sim_time
        }
