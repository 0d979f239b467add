"""Which topics the nodes need, given their parameters."""

from collections.abc import Callable

from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2, Range

from blind_spot_costmap.params import DepthParams
from cornerwise.check.snapshot import Input
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.sensors.from_messages import info_topic
from wall_follow_bt.params import WallFollowParams

# Every parameter that a finding depends on. Running nodes are asked for theirs.
PARAMETERS = (
    *FrameAndTopicParams.specs(),
    "costmap.use_map",
    "costmap_update_timeout",
    "depth.cloud_topics",
    "depth.image_topics",
    "wall_follow.sensor",
    "wall_follow.sonar_topics",
)


def needed(settings: Settings, resolve: Callable[[str], str], *, with_map: bool) -> list[Input]:
    names = settings[FrameAndTopicParams]
    depth = settings[DepthParams]
    walls = settings[WallFollowParams]
    by_sonar = walls.sensor == "sonar"
    sources: list[tuple[type, str, tuple[str, ...]]] = [(Odometry, "odom_topic", (names.odom_topic,))]
    if by_sonar:
        sources.append((Range, "wall_follow.sonar_topics", walls.sonar_topics))
    if names.sensors != "depth" and (with_map or not by_sonar):
        sources.append((LaserScan, "scan_topics", names.scan_topics))
    if names.sensors != "laser":
        sources += [
            (Image, "depth.image_topics", depth.image_topics),
            (CameraInfo, "depth.image_topics", tuple(map(info_topic, depth.image_topics))),
            (PointCloud2, "depth.cloud_topics", depth.cloud_topics),
        ]
    inputs = [
        Input(resolve(topic), kind, f"start its driver, or correct {parameter}")
        for kind, parameter, topics in sources
        for topic in topics
    ]
    if with_map and settings[CostmapParams].use_map:
        remedy = "start and activate map_server or SLAM, or set costmap.use_map to false"
        inputs.append(Input(resolve("map"), OccupancyGrid, remedy, is_latched=True))
    return inputs
