"""What the local planner knows of the world round the robot, in the odometry frame."""

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.layered import Costmap, LayeredCostmap
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.safety.input_watch import InputWatch
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.tracks import Tracks
from cornerwise_core.zones.local_zones import LocalZones
from dwv_planner.free_space import FreeSpaceMemory
from dwv_planner.params import ControllerParams, LocalPlannerParams

_COSTMAP_MARGIN = 0.5  # m beyond the farthest that a candidate can reach
_MIN_OBSTACLE_MEMORY = 7.5  # m, so that a door is known in time to wait beside it
_OBSTACLE_MEMORY = 1.5  # costmap radii, within which obstacles are kept


class LocalWorld:
    def __init__(self, settings: Settings) -> None:
        self._robot = settings[RobotParams]
        costmap = settings[CostmapParams]
        self.layers = LayeredCostmap(costmap, self._robot.shape, costmap.local_inflation_radius)
        self._radius = (
            self._robot.max_speed * settings[LocalPlannerParams].horizon
            + self._robot.shape.circumscribed
            + _COSTMAP_MARGIN
        )
        self.people = Tracks()
        self.blind_spots = BlindSpots()
        self.zones = LocalZones(self._robot)
        control = settings[ControllerParams]
        self.input_watch = InputWatch(
            settings,
            sensor="laser",
            timeout=control.costmap_update_timeout,
            period=1 / control.controller_frequency,
            code=Code.CONTROLLER_TIMED_OUT,
        )
        self._sensing_ranges: dict[str, float] = {}  # m, by source
        self._obstacle_range = costmap.obstacle_range
        self.free_space = FreeSpaceMemory(self._robot.shape)
        self._costmap: Costmap | None = None
        self._built_from = self.layers.obstacles.points
        self._room_behind: float | None = None

    @property
    def scan_times(self) -> dict[str, float]:
        """The time of each sensor's newest usable scan."""
        return self.input_watch.stamps

    @property
    def sensing_range(self) -> float:
        """Of the sensor that now sees farthest. A laser's range falls when its real reach is learnt."""
        return max(self._sensing_ranges.values(), default=0.0)

    def observe(self, scan: Scan) -> None:
        """Take in a scan that is placed in the odometry frame."""
        if not self.input_watch.receive(scan):
            return
        self.layers.observe(scan, self.people)
        self.layers.obstacles.keep(
            lengths(self.layers.obstacles.points - scan.pose.xy)
            < max(_OBSTACLE_MEMORY * self._radius, _MIN_OBSTACLE_MEMORY)
        )
        self._room_behind = None
        if scan.layer is ScanKind.LOW:  # it says nothing of what is taller
            return
        self._sensing_ranges[scan.source] = min(scan.range_max, self._obstacle_range)
        self.free_space.observe(scan, self.people)

    def clear(self) -> None:
        """Forget the obstacles, but not the free space. The robot waits for a new scan from each sensor."""
        self.free_space.keep_cleared(self.layers.obstacles.points)
        self.layers.obstacles.clear()
        self.input_watch.forget()
        self._room_behind = None

    def forget(self) -> None:
        """Drop all that was sensed, as when the clock goes back."""
        self.clear()
        self.free_space.reset()  # in place, because the manoeuvre follower holds it
        self._sensing_ranges.clear()
        self.people = Tracks()
        self.blind_spots = BlindSpots()

    def costmap(self, pose: Pose) -> Costmap:
        """With the keep-out zones as obstacles. It is built again only after a scan."""
        if self._costmap is None or self._built_from is not self.layers.obstacles.points:
            self._built_from = self.layers.obstacles.points
            self._costmap = self.layers.combine(pose.xy[None], self._radius, self.zones.obstacles(pose, self._radius))
        return self._costmap

    def risk(self, costmap: Costmap, time: float) -> Floats | None:
        spots = self.blind_spots.known_at(time)
        return spots.risk(costmap.grid) if len(spots) else None

    def room_behind(self, pose: Pose) -> float:
        """How far the robot can reverse through space that is still known to be free."""
        if self._room_behind is None:
            self.free_space.visit(pose)
            self._room_behind = self.free_space.distance_behind(pose)
        return self._room_behind
