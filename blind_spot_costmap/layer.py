"""Blind spots, and the speed at which the robot may pass them."""

import math
from collections import defaultdict, deque

import numpy as np

from blind_spot_costmap import paper_method, strict_limit
from blind_spot_costmap.memory import Memory
from blind_spot_costmap.params import BlindSpotParams, DepthParams
from blind_spot_costmap.shadows import Outline, find_shadows, with_out_of_range
from blind_spot_costmap.slices import slice_cloud
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.sensors.depth import Cloud, DepthImage
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.tracks import FORGOTTEN_AFTER, Tracks

_BEHIND_A_PERSON = 0.5  # share of the radius that their shadow's spots get


class BlindSpotLayer:
    """Everything is in the odometry frame. The result always covers the latest view of every sensor."""

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot = settings[RobotParams]
        self._params = settings[BlindSpotParams]
        self._depth = settings[DepthParams]
        self._radius = self._robot.stopping_distance(self._robot.max_speed) + self._params.stride + self._params.margin
        self._forget()
        for time in (0.0, 1.5):  # warms the kernels
            self.speed_limit(self.update(Scan.example(time)), Pose())
        self._memory.rules_out(np.ones((1, 2)), 0.0)
        if settings[FrameAndTopicParams].sensors != "laser":
            self.update_depth(DepthImage.example().cloud(), Pose())
        self._forget()

    def _forget(self) -> None:
        self._memory = Memory(self._params.walking_speed, self._params.person_width)
        self._found: dict[str, tuple[float, Floats]] = {}
        self._scans: defaultdict[str, deque[Scan]] = defaultdict(deque)

    def update(self, scan: Scan, people: Tracks | None = None) -> BlindSpots:
        """Take in a laser scan."""
        params = self._params
        if params.enabled and (params.use_laser or scan.layer is ScanKind.SIGHT):
            self._remember(scan)
            if params.method == "published":
                places = paper_method.from_range_jumps(scan, params.range_jump, params.person_width)
            else:
                outline = Outline.of(with_out_of_range(scan))
                shadows = find_shadows(outline, scan.fan.x, scan.fan.y, params.range_jump, params.person_width)
                self._memory.add(scan.denoised(), shadows.openings)
                trusted = self._depth.range if scan.layer is ScanKind.SIGHT else math.inf
                places = shadows.places[lengths(shadows.places - scan.pose.xy) < trusted]
            self._found[scan.source] = scan.time, places
        return self._combine(scan.time, people or Tracks())

    def update_depth(self, cloud: Cloud, robot: Pose, people: Tracks | None = None) -> tuple[BlindSpots, list[Scan]]:
        """Take in a cloud whose mount is in the base frame. Also gives the obstacles in it, as scans."""
        params = self._params
        slices = slice_cloud(cloud, robot, self._robot.height, self._depth)
        if slices is None:
            return self._combine(cloud.time, people or Tracks()), []
        if params.enabled and params.method == "published":
            places = robot.apply(paper_method.from_clusters(cloud, params.person_width, self._depth))
            self._remember(slices.sight)
            self._found[cloud.source] = cloud.time, places
            return self._combine(cloud.time, Tracks()), [slices.level, slices.low]
        return self.update(slices.sight, people), [slices.level, slices.low]

    def _remember(self, scan: Scan) -> None:
        scans = self._scans[scan.source]
        scans.append(scan)
        while not 0 <= scan.time - scans[0].time <= strict_limit.STILL_FOR:
            scans.popleft()

    def _combine(self, time: float, people: Tracks) -> BlindSpots:
        params = self._params
        fresh = [places for when, places in self._found.values() if abs(time - when) <= FORGOTTEN_AFTER]
        places = np.vstack([np.empty((0, 2)), *fresh])
        radii = np.full(len(places), self._radius)  # eq. 3.7
        if params.method != "published":
            possible = ~self._memory.rules_out(places, time)
            # Someone behind a person would have to come round them, and that person is being avoided already.
            radii[people.at(time).covers(places, params.person_width / 2)] *= _BEHIND_A_PERSON
            places = places[possible]
            radii = radii[possible]
        return BlindSpots(time, places, radii, np.full(len(places), params.cost_decay))

    def speed_limit(self, spots: BlindSpots, pose: Pose) -> float:
        """In m/s, or inf for none. Only the strict limit can be 0."""
        params = self._params
        limit = self._usual_limit(spots, pose) if params.limit_speed else math.inf
        if params.strict and params.enabled:
            limit = min(limit, self._strict_limit(spots.time, pose))
        return limit if limit < self._robot.max_speed else math.inf

    def _usual_limit(self, spots: BlindSpots, pose: Pose) -> float:
        """For each spot ahead the robot must be able to stop short of the way out of it, or before anyone is out."""
        params = self._params
        robot = self._robot
        offsets = pose.inverse().apply(spots.centres[spots.radii >= self._radius - 1e-3])
        touching = robot.shape.circumscribed + params.person_width / 2
        limit = math.inf
        for ahead, aside in offsets[(offsets[:, 0] > 0) & (lengths(offsets) < 10)].tolist():
            short_of_it = robot.speed_to_stop_in(ahead - touching - params.margin, params.reaction_time)
            in_time = robot.max_accel * ((abs(aside) - touching) / params.walking_speed - params.reaction_time)
            limit = min(limit, max(short_of_it, in_time, params.creep_speed))
        return limit

    def _strict_limit(self, time: float, pose: Pose) -> float:
        params = self._params
        limits = []
        for scans in self._scans.values():
            scan = scans[-1]
            gap = strict_limit.nearest_possible_person(scan, scans[0], pose.xy) - self._robot.shape.circumscribed
            reaction = params.reaction_time + abs(time - scan.time)
            limits.append(strict_limit.safe_speed(gap, params.walking_speed, reaction, self._robot))
        return min(limits, default=0.0)
