"""Nav2, with our servers in place of its own. Velocity commands take this path to the base:

controller_server, wall_follow_server, behavior_server -> velocity_smoother -> collision_monitor -> cmd_vel
"""

import dataclasses

from cornerwise.graph import CONTROLLER, GOVERNOR, LAYER, PLANNER, TRACKER, WALL_FOLLOWER
from cornerwise.launching.nav2_limits import limits_for, safe_time_outs
from cornerwise.launching.programs import STAMPED, Program, Programs
from cornerwise.parameters.ros_file import ParameterFile, Values
from cornerwise.share import shared_file
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import load_map
from cornerwise_core.names import BT_NAVIGATOR
from cornerwise_core.ros.io.subscriptions import SLICE_TOPICS
from cornerwise_core.sensors.scan import ScanKind

_BEFORE_SMOOTHING = {"cmd_vel": "cmd_vel_nav"}


class Nav2:
    def __init__(self, programs: Programs) -> None:
        self._programs = programs
        settings = programs.settings(CONTROLLER)
        self.names = settings[FrameAndTopicParams]
        self._shipped = ParameterFile(shared_file("config/nav2.yaml"), programs.arguments.namespace)
        self._frames_and_topics = _frames_and_topics_for(self.names)
        self._limits = limits_for(settings[RobotParams], programs.file)

    def navigation(self) -> list[Program]:
        programs = self._programs
        # The manager stops them in reverse, so the last zero velocity still finds its way to the base.
        managed = [
            self._stock("nav2_collision_monitor", "collision_monitor"),
            _remapped(self._stock("nav2_velocity_smoother", "velocity_smoother"), _BEFORE_SMOOTHING),
            programs.ours(CONTROLLER, autostart=False, remappings=_BEFORE_SMOOTHING),
            programs.ours(WALL_FOLLOWER, autostart=False, remappings=_BEFORE_SMOOTHING),
            programs.ours(PLANNER, autostart=False),
            self._stock("nav2_smoother", "smoother_server"),
            _remapped(self._stock("nav2_behaviors", "behavior_server"), _BEFORE_SMOOTHING),
            self._stock("nav2_bt_navigator", BT_NAVIGATOR),
            self._stock("nav2_waypoint_follower", "waypoint_follower"),
        ]
        # These never drive, and the controller slows down without them. Under the manager, their loss would stop all.
        unmanaged = TRACKER, LAYER, *([GOVERNOR] if programs.arguments.ride_governor else [])
        manager = self._manager("lifecycle_manager_navigation", managed)
        return [*(programs.ours(node, autostart=True) for node in unmanaged), *managed, manager]

    def localisation(self, start: Pose | None) -> list[Program]:
        """AMCL on the map, from `start` if that is known; with no map, SLAM."""
        if (path := self._programs.arguments.map) is None:
            slam = self._stock("slam_toolbox", "slam_toolbox", executable="async_slam_toolbox_node")
            slam = _remapped(slam, {"/map": "map", "/map_metadata": "map_metadata"})
            # Whether it holds a bond depends on its release and its parameters.
            return [slam, self._manager("lifecycle_manager_localization", [slam], {"bond_timeout": 0.0})]
        load_map(path)  # its errors are clearer than map_server's, and come before anything starts
        place = {f"initial_pose.{name}": float(value) for name, value in start._asdict().items()} if start else {}
        managed = [
            self._stock("nav2_map_server", "map_server", {"yaml_filename": str(path)}),
            self._stock("nav2_amcl", "amcl", place and place | {"set_initial_pose": True}),
        ]
        return [*managed, self._manager("lifecycle_manager_localization", managed)]

    def _manager(self, name: str, managed: list[Program], forced: Values | None = None) -> Program:
        values = {"autostart": self._programs.arguments.autostart, "node_names": [each.name for each in managed]}
        return self._stock("nav2_lifecycle_manager", name, values | (forced or {}), executable="lifecycle_manager")

    def _stock(self, package: str, name: str, forced: Values | None = None, executable: str | None = None) -> Program:
        shipped = self._shipped.of(name)
        defaults = shipped | self._frames_and_topics.get(name, {}) | self._limits.get(name, {})
        forced = safe_time_outs(name, shipped, self._programs.file) | (forced or {})
        program = self._programs.stock(package, executable or name, name, defaults, forced)
        if STAMPED in defaults and (given := program.parameters[STAMPED]) != defaults[STAMPED]:
            raise InputError(
                f"{self._programs.file.path}: {name}'s {STAMPED} is {given}, but the controller's is "
                f"{defaults[STAMPED]}; set it once, under /**"
            )
        return program


def _remapped(program: Program, remappings: dict[str, str]) -> Program:
    return dataclasses.replace(program, remappings={**program.remappings, **remappings})


def _frames_and_topics_for(names: FrameAndTopicParams) -> dict[str, Values]:
    """The robot's frames and topics, by the names that each stock node has for them."""
    world = names.global_frame
    odom = names.odom_frame
    base = names.robot_base_frame
    scans = (SLICE_TOPICS[ScanKind.LEVEL],) if names.sensors == "depth" else names.scan_topics
    sources = {f"scan_{number}" if number > 1 else "scan": topic for number, topic in enumerate(scans, 1)}
    twist = {STAMPED: names.enable_stamped_cmd_vel}
    return {
        "map_server": {"frame_id": world},
        "amcl": {"global_frame_id": world, "odom_frame_id": odom, "base_frame_id": base, "scan_topic": scans[0]},
        "slam_toolbox": {"map_frame": world, "odom_frame": odom, "base_frame": base, "scan_topic": scans[0]},
        BT_NAVIGATOR: {"global_frame": world, "robot_base_frame": base, "odom_topic": names.odom_topic},
        "waypoint_follower": {"global_frame_id": world},
        "smoother_server": {"robot_base_frame": base},
        "behavior_server": {"global_frame": world, "local_frame": odom, "robot_base_frame": base, **twist},
        "velocity_smoother": {"odom_topic": names.odom_topic, **twist},
        "collision_monitor": {
            "odom_frame_id": odom,
            "base_frame_id": base,
            "observation_sources": list(sources),
            **{f"{source}.type": "scan" for source in sources},
            **{f"{source}.topic": topic for source, topic in sources.items()},
            **twist,
        },
    }
