"""Corridor following as a behaviour."""

import math

import numpy as np
from py_trees.common import Status

from cornerwise_core.errors import Code
from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.behaviours.motions import is_at_rest
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.corridors.corridor import Corridor
from wall_follow_bt.corridors.gaps import Lane, choose_lane
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.side import Side

_STOP_DISTANCE = 0.3  # m left before whatever blocks the corridor
_TRACKING_TOLERANCE = 0.05  # m beyond the robot's margin, for the error of steering
_MIN_PREDICTION_RANGE = 1.2  # m; nearer than this, where someone is counts for more than where they will be
_UNSEEN_WALL_DISTANCE = 1.5  # m to the side that the robot may swerve where it knows no wall
_DEAD_END_RANGE = 1.0  # m beyond the least clearance; stopping this near a wall ahead means a dead end
_MEETING_FRACTION = 0.5  # of the distance to someone who walks towards the robot, at which the two will meet


class FollowCorridor(DrivingBehaviour):
    """Drive along the corridor that the robot roughly faces, straight over junctions, until something ends it.

    The `corridor.*` parameters of `pilot` set the speed and the lane. Raises InputError if its sensor is not a laser.
    """

    def __init__(self, pilot: Pilot) -> None:
        super().__init__("go along the corridor", pilot)
        pilot.laser("following a corridor")

    def initialise(self) -> None:
        """Start a new `corridor` estimate from the robot's pose."""
        self.corridor = Corridor(self.pilot.odometry, self.pilot.corridor_params)
        self._lane = self.pilot.odometry  # the subgoal, heading along the corridor
        self._end = self._lane
        self._moved_at = self.pilot.time

    def update(self) -> Status:
        """Steer for one tick. RUNNING, or FAILURE if the corridor is lost, ends, or stays blocked."""
        pilot = self.pilot
        corridor = self.corridor
        params = self.pilot.corridor_params
        if corridor.update(pilot.odometry, pilot.laser(self.name).scans):
            lane = self._choose_lane()
            self._lane = corridor.axis.compose(Pose(lane.joined_at, lane.offset))
            self._end = corridor.axis.compose(Pose(lane.free - _STOP_DISTANCE))
        if corridor.unseen_for > pilot.params.search_distance:
            return self.fail(f"no wall of a corridor has been seen for {pilot.params.search_distance:g} m")
        if (room := corridor.axis.inverse().compose(self._end).x) > _TRACKING_TOLERANCE:
            pilot.steer_for(self._lane.xy, min(params.speed, pure_pursuit.arrival_speed(pilot.robot, room)))
            self._moved_at = pilot.time
        elif is_at_rest(pilot) and self._is_at_dead_end():
            return self.fail(f"the corridor ends after {corridor.station:.1f} m")
        elif pilot.time - self._moved_at > pilot.params.patience:
            return self.fail(f"the corridor has been blocked for {pilot.params.patience:g} s", Code.COLLISION_AHEAD)
        return self.keep_going()

    @property
    def _min_clearance(self) -> float:
        robot = self.pilot.robot
        half_width = np.abs(robot.shape.corners[:, 1]).max(initial=robot.shape.inscribed)
        return float(half_width) + robot.margin + _TRACKING_TOLERANCE

    def _is_at_dead_end(self) -> bool:
        width = 2 * self.pilot.robot.shape.inscribed
        return self.corridor.distance_to_end(width) < self._min_clearance + _DEAD_END_RANGE

    def _choose_lane(self) -> Lane:
        pilot = self.pilot
        params = self.pilot.corridor_params
        to_corridor = self.corridor.axis.inverse()
        left, right = np.nan_to_num([self.corridor.walls[side] for side in Side], nan=_UNSEEN_WALL_DISTANCE).tolist()
        previous = to_corridor.compose(self._lane).y
        moving = to_corridor.apply(pilot.senses.moving)
        meetings = moving[moving[:, 0] > _MIN_PREDICTION_RANGE] * [_MEETING_FRACTION, 1.0]
        return choose_lane(
            np.vstack([to_corridor.apply(pilot.senses.walls), moving, meetings]),
            (self._min_clearance - right, left - self._min_clearance),
            previous if math.isnan(wanted := self._wanted_offset()) else wanted,
            previous,
            params.subgoal_distance,
            (self._min_clearance, self._min_clearance + params.berth),
        )

    def _wanted_offset(self) -> float:
        """The preferred lane, in metres to the left of the robot. NaN until the walls that it needs are seen."""
        walls = self.corridor.walls
        keep = self.pilot.corridor_params.keep
        if keep == "middle":
            return (walls[Side.LEFT] - walls[Side.RIGHT]) / 2
        side = Side[keep.upper()]
        return side * (walls[side] - self.pilot.params.distance)
