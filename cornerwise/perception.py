"""The perception chain with no ROS: sensor data in; obstacles, people and blind spots out."""

import logging
from collections import defaultdict
from typing import NamedTuple

from blind_spot_costmap import BlindSpotLayer
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.correction.corrector import ScanCorrector
from cornerwise_core.sensors.depth import Cloud, DepthImage
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.tracks import Tracks
from people_tracker import Tracker
from people_tracker.fixed_camera import FixedCamera

_log = logging.getLogger(__name__)


class PerceptionResult(NamedTuple):
    """What one reading showed, in the odometry frame."""

    scans: list[Scan]  # the obstacles: a laser's corrected scan, or the slices of a depth image
    people: Tracks
    blind_spots: BlindSpots
    speed_limit: float  # m/s for passing the blind spots, or inf


class Perception:
    """Wired as the nodes are. They work on a scan side by side, so the layer gets the previous scan's tracks."""

    def __init__(self, settings: Settings, prior: OccupancyMap | None = None) -> None:
        self.people = Tracks()
        self._corrector = ScanCorrector(settings[RobotParams].shape)
        self._warnings: dict[str, str] = {}
        self._tracker = Tracker(settings)
        self._layer = BlindSpotLayer(settings)
        self._tracked_kind: ScanKind | None = settings[FrameAndTopicParams].tracked_layer
        self._fixed_cameras: defaultdict[str, FixedCamera] = defaultdict(FixedCamera)
        if prior:
            self._tracker.set_map(prior)

    def update(self, data: Scan | Cloud, robot: Pose, odom_in_map: Pose | None = None) -> PerceptionResult:
        """`robot` is the odometry at the reading's time. The map is used only if `odom_in_map` is known."""
        if isinstance(data, Cloud):
            spots, scans = self._layer.update_depth(data, robot, self.people)
        else:
            scans = [self._corrected(data, robot)]
            spots = self._layer.update(scans[0], self.people)
        for scan in scans:
            if scan.layer is self._tracked_kind:
                self.people = self._tracker.update(scan, odom_in_map)
        return PerceptionResult(scans, self.people, spots, self._layer.speed_limit(spots, robot))

    def add_odometry(self, time: float, robot: Pose) -> None:
        """A pose between readings. Those during a laser's sweep de-skew its scan, if they come before it."""
        self._corrector.odometry.add(time, robot)

    def add_detections(self, time: float, positions: Floats, odom_in_map: Pose) -> None:
        """People that another sensor has seen, as rows of x, y in the map frame."""
        self.people = self._tracker.fuse(time, odom_in_map.inverse().apply(positions))

    def add_fixed_image(self, image: DepthImage, odom_in_map: Pose) -> None:
        """An image from a camera in the building, mounted in the map frame."""
        self.add_detections(image.time, self._fixed_cameras[image.source].detect(image), odom_in_map)

    def use_tracks(self, people: Tracks) -> None:
        """Turn the tracker off, and use these until others are given."""
        self.people = people
        self._tracked_kind = None

    def _corrected(self, scan: Scan, robot: Pose) -> Scan:
        corrected = self._corrector.correct(scan, robot)
        if corrected.warning and not self._warnings.get(scan.source):
            _log.warning("%s %s", scan.source or "the laser", corrected.warning)
        self._warnings[scan.source] = corrected.warning
        return corrected.scan
