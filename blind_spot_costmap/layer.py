"""Blind spots, and the speed at which the robot may pass them."""

import math
from collections import defaultdict, deque

import numpy as np

from blind_spot_costmap import paper_method, strict_limit
from blind_spot_costmap.edges import EdgeRules
from blind_spot_costmap.lost_walls import LostWalls
from blind_spot_costmap.memory import FreeSpaceMemory
from blind_spot_costmap.outline import Outline
from blind_spot_costmap.params import BlindSpotParams, DepthParams
from blind_spot_costmap.passing_limit import passing_speed
from blind_spot_costmap.shadows import find_shadows
from blind_spot_costmap.slices import slice_cloud
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.sensors.correction.no_return import NoReturnSpelling
from cornerwise_core.sensors.depth import Cloud, DepthImage
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.tracks import MAX_TRACK_AGE, Tracks

_PERSON_SHADOW_RADIUS_FRACTION = 0.5  # of the usual radius, for a spot behind a tracked person
_RADIUS_TOLERANCE = 1e-3  # m by which a spot's radius may be short and still count as the usual one
_MIN_RANGE_RADII = 2  # a spot is reported from at least this many of its radii away
_MAX_BEAM_SPACING = 0.1  # m between beams at an edge; sparser ones cannot tell a doorway from a rough wall


class BlindSpotLayer:
    """Finds where an unseen person could be, and how fast the robot may pass.

    Everything is in the odometry frame. The result always covers the latest view of every sensor. `settings` gives the
    `blind_spots.*`, `depth.*` and `robot.*` parameters; None means the defaults. Creating a layer loads or compiles its
    kernels, and raises InputError if the published depth method is chosen and Open3D is missing.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot = settings[RobotParams]
        self._params = settings[BlindSpotParams]
        self._depth = settings[DepthParams]
        self._radius = self._robot.stopping_distance(self._robot.max_speed) + self._params.stride + self._params.margin
        self._range = max(self._params.range, _MIN_RANGE_RADII * self._radius)
        self._reset()
        for time in (0.0, 1.5):  # warms the kernels
            self.speed_limit(self.update(Scan.example(time)), Pose())
        self._memory.rules_out(np.ones((1, 2)), 0.0)
        if settings[FrameAndTopicParams].sensors != "laser":
            self.update_depth(DepthImage.example().cloud(), Pose())
        self._reset()

    def _reset(self) -> None:
        self._memory = FreeSpaceMemory(self._params.walking_speed, self._params.person_width)
        self._spellings: defaultdict[str, NoReturnSpelling] = defaultdict(NoReturnSpelling)  # for uncorrected scans
        self._lost_walls: defaultdict[str, LostWalls] = defaultdict(LostWalls)
        self._found: dict[str, tuple[float, Floats]] = {}
        self._scans: defaultdict[str, deque[Scan]] = defaultdict(deque)

    def update(self, scan: Scan, people: Tracks | None = None) -> BlindSpots:
        """Process a laser `scan` and return the blind spots, with centres and radii in metres.

        A spot behind one of the tracked `people` gets a smaller radius, except with the published method.
        """
        params = self._params
        if params.enabled and (params.use_laser or scan.layer is ScanKind.SIGHT):
            self._remember(scan)
            if params.method == "published":
                places = paper_method.from_range_jumps(scan, params)
            else:
                places = self._hiding_places(scan)
            self._found[scan.source] = scan.time, places
        return self._combine(scan.time, people or Tracks())

    def update_depth(self, cloud: Cloud, robot: Pose, people: Tracks | None = None) -> tuple[BlindSpots, list[Scan]]:
        """Process a depth `cloud` and return the blind spots, and the obstacles in it as scans.

        The cloud's mount is in the base frame, and `robot` is the pose of that frame. `people` is as in `update`. An
        empty cloud gives no scans. Raises InputError if the published method is chosen and Open3D is missing.
        """
        params = self._params
        slices = slice_cloud(cloud, robot, self._robot.height, self._depth)
        if slices is None:
            return self._combine(cloud.time, people or Tracks()), []
        if params.enabled and params.method == "published":
            places = robot.apply(paper_method.from_clusters(cloud, params, self._depth))
            self._remember(slices.sight)
            self._found[cloud.source] = cloud.time, places
            return self._combine(cloud.time, Tracks()), [slices.level, slices.low]
        return self.update(slices.sight, people), [slices.level, slices.low]

    def _hiding_places(self, scan: Scan) -> Floats:
        params = self._params
        if scan.layer is ScanKind.LASER:
            lost_walls = self._lost_walls[scan.source]
            scan = lost_walls.restored(self._spellings[scan.source].respelt(scan, scan.range_max))
            loses_beams = lost_walls.loses_beams
        else:
            loses_beams = scan.loses_beams
        sensor = scan.fan.x, scan.fan.y
        rules = EdgeRules(float(params.range_jump), self._radius + params.person_width / 2, loses_beams)
        shadows = find_shadows(Outline.of(scan), *sensor, params.person_width, rules)
        self._memory.add(scan.denoised(), shadows.openings)
        edges = shadows.openings[:, :2] - sensor
        distances = lengths(edges)
        is_trusted = distances < min(self._range, _MAX_BEAM_SPACING / scan.increment)
        if scan.layer is ScanKind.SIGHT:  # a camera's range is along its axis
            depths = distances if scan.is_full_circle else edges @ scan.directions[len(scan.ranges) // 2]
            is_trusted &= depths < self._depth.range
        return shadows.places[is_trusted]

    def _remember(self, scan: Scan) -> None:
        scans = self._scans[scan.source]
        scans.append(scan)
        while not 0 <= scan.time - scans[0].time <= strict_limit.HISTORY_TIME:
            scans.popleft()

    def _combine(self, time: float, people: Tracks) -> BlindSpots:
        params = self._params
        fresh = [places for when, places in self._found.values() if abs(time - when) <= MAX_TRACK_AGE]
        places = np.vstack([np.empty((0, 2)), *fresh])
        radii = np.full(len(places), self._radius)  # eq. 3.7
        if params.method != "published":
            possible = ~self._memory.rules_out(places, time)
            # Someone behind a person would have to come round them, and that person is being avoided already.
            radii[people.confirmed.at(time).covers(places, params.person_width / 2)] *= _PERSON_SHADOW_RADIUS_FRACTION
            places = places[possible]
            radii = radii[possible]
        return BlindSpots(time, places, radii, np.full(len(places), params.cost_decay))

    def speed_limit(self, spots: BlindSpots, pose: Pose) -> float:
        """The limit in m/s for a robot at `pose` among `spots`, or inf for none. Only the strict limit can be 0."""
        params = self._params
        limit = self._usual_limit(spots, pose) if params.limit_speed else math.inf
        if params.strict and params.enabled:
            limit = min(limit, self._strict_limit(spots.time, pose))
        return limit if limit < self._robot.max_speed else math.inf

    def _usual_limit(self, spots: BlindSpots, pose: Pose) -> float:
        offsets = pose.inverse().apply(spots.centres[spots.radii >= self._radius - _RADIUS_TOLERANCE])
        limits = (passing_speed(ahead, aside, self._robot, self._params) for ahead, aside in offsets.tolist())
        return min(limits, default=math.inf)

    def _strict_limit(self, time: float, pose: Pose) -> float:
        params = self._params
        limits = []
        for scans in self._scans.values():
            scan = scans[-1]
            gap = strict_limit.nearest_possible_person(scan, scans[0], pose.xy) - self._robot.shape.circumscribed
            reaction = params.reaction_time + abs(time - scan.time)
            limits.append(strict_limit.safe_speed(gap, params.walking_speed, reaction, self._robot))
        return min(limits, default=0.0)
