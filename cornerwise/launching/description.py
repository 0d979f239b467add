"""Hands our programs to `launch`."""

from collections.abc import Callable
from dataclasses import replace

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.frontend.parse_substitution import parse_substitution
from launch.utilities import perform_substitutions
from launch_ros.actions import Node
from launch_ros.utilities import prefix_namespace

from cornerwise.launching.arguments import Arguments
from cornerwise.launching.programs import Program

# A simulated robot's commands must never reach a real one on the same network.
_LOCALHOST_ONLY = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
_COMMON_ARGUMENTS = {"namespace": "", "use_sim_time": "false", "params_file": "", "autostart": "true", "rviz": ""}
_SIGTERM_TIMEOUT = "15"  # s; on a small computer, seven interpreters take longer than the usual 5 to exit


def describe(
    stack: Callable[[Arguments], list[Program]], *, is_local: bool = False, **defaults: str
) -> LaunchDescription:
    """`defaults` name the arguments that the launch file takes beside the common ones, or change those."""
    defaults = _COMMON_ARGUMENTS | defaults

    def start(context: LaunchContext) -> list[Action]:
        given = context.launch_configurations
        # A launch file that includes this one may have pushed a namespace of its own.
        namespace = prefix_namespace(given.get("ros_namespace"), given["namespace"]) or ""
        arguments = Arguments.parse({name: given[name] for name in defaults} | {"namespace": namespace})
        return [
            _action(_expanded(each, context), arguments.namespace, _LOCALHOST_ONLY if is_local else {})
            for each in stack(arguments)
        ]

    declarations = [
        DeclareLaunchArgument(name, default_value=value, description=Arguments.meaning(name))
        for name, value in defaults.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def _expanded(program: Program, context: LaunchContext) -> Program:
    """Nav2's bringup allows substitutions in a parameter file, such as `$(find-pkg-share my_robot)`."""

    def expand(value: object) -> object:
        if isinstance(value, list):
            return list(map(expand, value))
        is_plain = not isinstance(value, str) or "$(" not in value
        return value if is_plain else perform_substitutions(context, parse_substitution(value))

    return replace(program, parameters={name: expand(value) for name, value in program.parameters.items()})


def _action(program: Program, namespace: str, environment: dict[str, str]) -> Action:
    options = {
        "name": program.name,
        "output": "screen",
        "sigterm_timeout": _SIGTERM_TIMEOUT,
        "additional_env": environment | {"OPENBLAS_NUM_THREADS": "1"},  # the matrices are small; threads only spin
        "on_exit": Shutdown(reason=f"{program.name} has ended") if program.is_vital else None,
    }
    if program.package is None:
        return ExecuteProcess(cmd=[program.executable, *program.arguments], **options)
    return Node(
        package=program.package,
        executable=program.executable,
        namespace=namespace or "/",
        parameters=[program.parameters],
        remappings=list(program.remappings.items()),
        arguments=list(program.arguments),
        **options,
    )
