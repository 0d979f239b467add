"""The TurtleBot2 model, and the switches for its sensors."""

from cornerwise.launching.arguments import Arguments
from cornerwise.launching.programs import Program, Programs
from cornerwise.parameters.ros_file import Values
from cornerwise.share import shared_file
from cornerwise_core.errors import InputError

_SWITCHES = ("laser", "cameras", "sonar", "imu")


def fitted(arguments: Arguments) -> list[str]:
    return [switch for switch in _SWITCHES if getattr(arguments, switch)]


def sensor_parameters(arguments: Arguments) -> Values:
    """Defaults that make our nodes use what is fitted."""
    if not (arguments.laser or arguments.cameras):
        raise InputError("laser and cameras are both false; Nav2 needs one of them to localise and to avoid things")
    sensors = "laser" if not arguments.cameras else "both" if arguments.laser else "depth"
    return {"sensors": sensors} | ({"wall_follow.sensor": "sonar"} if arguments.sonar else {})


def state_publisher(programs: Programs) -> Program:
    import xacro  # only a launch with the model needs it

    arguments = programs.arguments
    mappings = {switch: str(switch in fitted(arguments)).lower() for switch in _SWITCHES}
    model = xacro.process_file(
        str(shared_file("urdf/turtlebot2.urdf.xacro")), mappings=mappings | {"namespace": arguments.namespace}
    )
    name = "robot_state_publisher"
    return programs.stock(name, name, name, {}, {"robot_description": model.toxml()})
