"""Blind spots, and the speed at which the robot may pass them."""

import math

import numpy as np

from blind_spot_costmap.params import BlindSpotParams
from blind_spot_costmap.shadows import hiding_places
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.robot import RobotParams
from cornerwise_core.scan import Scan
from cornerwise_core.tracks import Tracks


class BlindSpotLayer:
    def __init__(self, robot: RobotParams | None = None, params: BlindSpotParams | None = None) -> None:
        self._robot, self._params = robot or RobotParams(), params or BlindSpotParams()
        self._by_source: dict[str, BlindSpots] = {}
        hiding_places(Scan.example(), self._params.range_jump, self._params.person_width)

    def update(self, scan: Scan, people: Tracks | None = None) -> BlindSpots:
        """The spots in the latest scan of every laser. The shadows of walking people are left out."""
        params = self._params
        if not params.enabled:
            return BlindSpots(scan.time)
        centres = hiding_places(scan, params.range_jump, params.person_width)
        if people:
            centres = centres[~people.walking_at(scan.time).covers(centres, params.person_width / 2)]
        self._by_source[scan.source] = BlindSpots(scan.time, centres)
        centres = np.vstack([spots.known_at(scan.time).centres for spots in self._by_source.values()])
        radius = self._robot.stopping_distance(self._robot.max_speed) + params.stride + params.margin  # eq. 3.7
        return BlindSpots(scan.time, centres, np.full(len(centres), radius), np.full(len(centres), params.cost_decay))

    def speed_limit(self, spots: BlindSpots, pose: Pose) -> float:
        """The speed from which the robot can stop short of anyone who takes a stride out of a spot ahead; or inf."""
        params, offsets = self._params, pose.inverse().apply(spots.centres)
        reach = params.stride + params.margin
        ahead = offsets[(offsets[:, 0] > 0) & (np.abs(offsets[:, 1]) < reach)]
        if not params.limit_speed or not len(ahead):
            return math.inf
        speed = self._robot.speed_to_stop_in(float(lengths(ahead).min()) - reach, params.reaction_time)
        return max(speed, params.creep_speed) if speed < self._robot.max_speed else math.inf
