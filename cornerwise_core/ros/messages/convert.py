"""Between standard ROS messages and the core's types."""

import array
import math
import uuid

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs import msg as geometry
from nav_msgs import msg as nav
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from unique_identifier_msgs.msg import UUID

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Ints, Pose
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.from_messages import seconds as seconds
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.transforms import Transform, TransformError

_MANOEUVRE_HEIGHT = 2**-10  # m; a Path has no field for a flag, and planar controllers ignore the height
_MAX_QUATERNION_ERROR = 0.01  # in the length of a rotation about the vertical
# Nav2's costs, 0 to 255, on an OccupancyGrid's scale.
_COST_TO_OCCUPANCY = np.array([0, *(1 + 97 * np.arange(252) // 251), 99, 100, -1], np.int8)


def new_goal_id() -> UUID:
    return UUID(uuid=list(uuid.uuid4().bytes))


def to_stamp(time: float) -> Time:
    sec, nanosec = divmod(round(time * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def to_duration(time: float) -> Duration:
    stamp = to_stamp(time)
    return Duration(sec=stamp.sec, nanosec=stamp.nanosec)


def to_transform(position: geometry.Point | geometry.Vector3, orientation: geometry.Quaternion) -> Transform:
    """Raises TransformError for NaN, or for a quaternion that is not a rotation."""
    p = position
    q = orientation
    return Transform.checked((p.x, p.y, p.z), (q.x, q.y, q.z, q.w))


def fill(position: geometry.Point | geometry.Vector3, orientation: geometry.Quaternion, pose: Pose) -> None:
    """In place, because making a message's parts twice is what makes long paths slow."""
    position.x, position.y = float(pose.x), float(pose.y)
    orientation.z = math.sin(pose.yaw / 2)
    orientation.w = math.cos(pose.yaw / 2)


def pose_message(header: Header, pose: Pose) -> geometry.PoseStamped:
    message = geometry.PoseStamped(header=header)
    fill(message.pose.position, message.pose.orientation, pose)
    return message


def link_message(header: Header, child: str, place: Pose | Transform) -> geometry.TransformStamped:
    link = geometry.TransformStamped(header=header, child_frame_id=child)
    shift = link.transform.translation
    turn = link.transform.rotation
    if isinstance(place, Pose):
        fill(shift, turn, place)
    else:
        (shift.x, shift.y, shift.z) = map(float, place[0])
        (turn.x, turn.y, turn.z, turn.w) = map(float, place[1])
    return link


def scan_message(header: Header, scan: Scan) -> LaserScan:
    message = LaserScan(header=header, range_min=float(scan.blind_range), range_max=float(scan.range_max))
    message.angle_min = scan.angle_min
    message.angle_increment = scan.increment
    message.angle_max = scan.angle_min + scan.increment * (len(scan.ranges) - 1)
    message.ranges = array.array("f", scan.ranges.astype(np.float32).tobytes())
    return message


def path_message(header: Header, path: Path, stride: int = 1) -> nav.Path:
    """Every `stride`th point, the last, and all of each manoeuvre. With no yaws of its own, each faces the next."""
    is_manoeuvre = np.zeros(len(path.points), bool) if path.is_manoeuvre is None else path.is_manoeuvre
    is_kept = is_manoeuvre.copy()
    is_kept[::stride] = is_kept[-1:] = True
    points = path.points[is_kept]
    steps = np.diff(points, axis=0)
    yaws = np.arctan2(steps[:, 1], steps[:, 0]) if path.yaws is None else path.yaws[is_kept][:-1]
    poses = np.column_stack([points, [*yaws, path.final_yaw]])
    message = nav.Path(header=header, poses=[pose_message(header, Pose(*pose)) for pose in poses.tolist()])
    for index in np.flatnonzero(is_manoeuvre[is_kept]):
        message.poses[index].pose.position.z = _MANOEUVRE_HEIGHT
    return message


def to_path(message: nav.Path) -> Path:
    """Raises TransformError if the last pose is not valid. If another is not, the path has no yaws."""
    poses = [stamped.pose for stamped in message.poses]
    points = np.array([(pose.position.x, pose.position.y) for pose in poses]).reshape(-1, 2)
    if not poses:
        return Path(points)
    final_yaw = to_transform(poses[-1].position, poses[-1].orientation).pose.yaw
    z, w = np.array([(pose.orientation.z, pose.orientation.w) for pose in poses]).T
    if not (np.abs(np.hypot(z, w) - 1) < _MAX_QUATERNION_ERROR).all():
        return Path(points, final_yaw)
    is_manoeuvre = np.array([pose.position.z == _MANOEUVRE_HEIGHT for pose in poses])
    return Path(points, final_yaw, 2 * np.arctan2(z, w), is_manoeuvre if is_manoeuvre.any() else None)


def to_poses(message: nav.Path) -> list[Pose]:
    """Raises TransformError if any is not valid."""
    return [to_transform(each.pose.position, each.pose.orientation).pose for each in message.poses]


def grid_message(header: Header, grid: Grid, cells: Ints) -> nav.OccupancyGrid:
    message = nav.OccupancyGrid(header=header)
    info = message.info
    info.map_load_time = header.stamp
    info.resolution = grid.resolution
    (info.height, info.width) = grid.shape
    fill(info.origin.position, info.origin.orientation, grid.origin)
    message.data = array.array("b", cells.astype(np.int8).tobytes())
    return message


def costmap_message(header: Header, grid: Grid, costs: Ints) -> nav.OccupancyGrid:
    return grid_message(header, grid, _COST_TO_OCCUPANCY[costs])


def to_map(message: nav.OccupancyGrid) -> OccupancyMap:
    info = message.info
    if not 0 < len(message.data) == info.width * info.height or not 0 < info.resolution < math.inf:
        raise InputError(
            f"the map says {info.width} x {info.height} cells of {info.resolution:g} m, but has {len(message.data)}"
        )
    try:
        origin = to_transform(info.origin.position, info.origin.orientation).pose
    except TransformError as error:
        raise InputError(f"the map's origin is not valid: {error}") from None
    cells = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
    return OccupancyMap(Grid(origin, float(f"{info.resolution:.7g}"), (info.height, info.width)), cells)
