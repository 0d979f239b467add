"""Reads a scenario's `robot`."""

from cornerwise_core.config.params import Settings, Value
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_fields import Fields
from cornerwise_sim.scenarios.scenario import Laser
from cornerwise_sim.sensors.profiles import PROFILES

_PARAMETER_KEYS = (
    "radius",
    "footprint",
    "max_speed",
    "min_speed",
    "max_turn_rate",
    "max_accel",
    "max_decel",
    "max_turn_accel",
)
ROBOT_KEYS = ("start", "laser", *_PARAMETER_KEYS)
_LASER_KEYS = ("profile", "fov_deg", "beams", "range", "mount")
_MAX_MOUNT_OFFSET = 5.0  # m from the base frame, as far as an outline may reach


def read_parameters(fields: Fields, where: str) -> dict[str, Value]:
    if "radius" in fields and "footprint" in fields:
        raise InputError(f"{fields.where}: has both radius and footprint; expected one of them")
    given = [key for key in _PARAMETER_KEYS if key in fields]
    try:
        robot = Settings(overrides={f"robot.{key}": fields[key] for key in given})[RobotParams]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return {f"robot.{key}": getattr(robot, key) for key in given}


def read_laser(robot: Fields) -> Laser:
    if "laser" not in robot:
        return Laser()
    fields = robot.section("laser", _LASER_KEYS)
    usual = Laser().replaced_by(PROFILES[fields.choice("profile", PROFILES)]) if "profile" in fields else Laser()
    fov = fields.positive("fov_deg", usual.fov_deg)
    beams = fields.positive("beams", float(usual.beams), size_limits.LASER_BEAMS)
    if fov > 360:
        fields.refuse("fov_deg", "at most 360")
    if not (beams.is_integer() and beams >= 2):
        fields.refuse("beams", "a whole number from 2")
    mount = Pose(*fields.vector("mount", "x, y, yaw").tolist()) if "mount" in fields else Pose()
    if mount.distance_to(Pose()) > _MAX_MOUNT_OFFSET:
        fields.refuse("mount", f"a place within {_MAX_MOUNT_OFFSET:g} m of the robot's centre")
    reach = fields.positive("range", usual.range, size_limits.SENSOR_RANGE)
    return Laser(fov, int(beams), reach, mount, usual.profile)
