import xacro

from support.paths import ROOT

SWITCHES = "laser", "cameras", "sonar", "imu"


def urdf(*fitted):
    mappings = {switch: str(switch in fitted).lower() for switch in SWITCHES}
    return xacro.process_file(str(ROOT / "urdf/turtlebot2.urdf.xacro"), mappings=mappings).toxml()
