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

_STAND_OFF = 0.3  # m left before whatever shuts the corridor
_SLACK = 0.05  # m beyond the robot's margin, for the error of steering
_TOO_LATE = 1.2  # m; nearer than this, where someone is counts for more than where they will be
_UNSEEN_WALL = 1.5  # m to the side that the robot may swerve where it knows no wall


class FollowCorridor(DrivingBehaviour):
    """Along the corridor that the robot roughly faces, straight over its junctions, until something ends it."""

    def __init__(self, pilot: Pilot) -> None:
        super().__init__("go along the corridor", pilot)
        pilot.laser("following a corridor")

    def initialise(self) -> None:
        self.corridor = Corridor(self.pilot.odometry, self.pilot.corridor_params)
        self._lane = self.pilot.odometry  # the subgoal, heading along the corridor
        self._end = self._lane
        self._moved_at = self.pilot.time

    def update(self) -> Status:
        pilot = self.pilot
        corridor = self.corridor
        params = self.pilot.corridor_params
        if corridor.update(pilot.odometry, pilot.laser(self.name).scans):
            lane = self._choose_lane()
            self._lane = corridor.axis.compose(Pose(lane.joined_at, lane.offset))
            self._end = corridor.axis.compose(Pose(lane.free - _STAND_OFF))
        if corridor.unseen_for > pilot.params.search_distance:
            return self.fail(f"no wall of a corridor has been seen for {pilot.params.search_distance:g} m")
        if (room := corridor.axis.inverse().compose(self._end).x) > _SLACK:
            pilot.steer_for(self._lane.xy, min(params.speed, pure_pursuit.arrival_speed(pilot.robot, room)))
            self._moved_at = pilot.time
        elif is_at_rest(pilot) and corridor.distance_to_end(2 * pilot.robot.shape.inscribed) < self._least + 1.0:
            return self.fail(f"the corridor ends after {corridor.station:.1f} m")
        elif pilot.time - self._moved_at > pilot.params.patience:
            return self.fail(f"the corridor has been blocked for {pilot.params.patience:g} s", Code.COLLISION_AHEAD)
        return self.keep_going()

    @property
    def _least(self) -> float:
        robot = self.pilot.robot
        half_width = np.abs(robot.shape.corners[:, 1]).max(initial=robot.shape.inscribed)
        return float(half_width) + robot.margin + _SLACK

    def _choose_lane(self) -> Lane:
        pilot = self.pilot
        params = self.pilot.corridor_params
        to_corridor = self.corridor.axis.inverse()
        left, right = np.nan_to_num([self.corridor.walls[side] for side in Side], nan=_UNSEEN_WALL).tolist()
        previous = to_corridor.compose(self._lane).y
        # Someone who walks towards the robot will be met about half-way.
        moving = to_corridor.apply(pilot.senses.moving)
        meetings = moving[moving[:, 0] > _TOO_LATE] * [0.5, 1.0]
        return choose_lane(
            np.vstack([to_corridor.apply(pilot.senses.walls), moving, meetings]),
            (self._least - right, left - self._least),
            previous if math.isnan(wanted := self._wanted_offset()) else wanted,
            previous,
            params.subgoal_distance,
            (self._least, self._least + params.berth),
        )

    def _wanted_offset(self) -> float:
        """NaN until the walls that it depends on have been seen."""
        walls = self.corridor.walls
        keep = self.pilot.corridor_params.keep
        if keep == "middle":
            return (walls[Side.LEFT] - walls[Side.RIGHT]) / 2
        side = Side[keep.upper()]
        return side * (walls[side] - self.pilot.params.distance)
