"""Parameters of the navigator."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class NavigatorParams(Group):
    """Replanning and recovery."""

    prefix = "navigator."

    controller_id: str = param("FollowPath", "`TrackTrajectory` keeps to the path, and stops for what is on it.")
    replan_period: float = param(1.0, "Time between global plans.", "s", (0.1, 600))
    waypoint_radius: float = param(0.5, "A pose on the way counts as passed within this distance.", "m", (0.05, 10))
    recoveries: int = param(6, "Recoveries in a row, without getting any closer, before giving up.", "", (0, 100))
    wait_time: float = param(8.0, "Longest that the waiting recovery waits for a way to open.", "s", (0, 600))
    retreat_distance: float = param(0.5, "Length of the recovery that retraces the robot's way.", "m", (0.2, 5))
    server_timeout: float = param(10.0, "Longest wait for a plan, or for a server to answer.", "s", (0.1, 600))


@dataclass(frozen=True)
class FollowingParams(Group):
    """Following a person."""

    prefix = "following."

    distance: float = param(1.2, "From the robot's centre to theirs.", "m", (0.5, 10))
    patience: float = param(10.0, "Longest wait to first see them, or for a way to them.", "s", (0.5, 600))
    method: str = param(
        "trail", "Plan to a place on their trail, or steer by Miyata's laws (A.3 to A.5).", choices=("trail", "laws")
    )
    distance_gain: float = param(4.0, "The laws: acceleration per error in distance.", "1/s²", (0.01, 100))
    speed_gain: float = param(4.0, "The laws: acceleration per relative speed.", "1/s", (0.01, 20))
    bearing_gain: float = param(4.0, "The laws: turn acceleration per bearing.", "1/s²", (0.01, 100))
    bearing_rate_gain: float = param(4.0, "The laws: turn acceleration per rate of bearing.", "1/s", (0.01, 20))
    catch_up_rate: float = param(0.5, "The laws: how fast the virtual target joins the real one.", "1/s", (0.01, 10))
    left_range_topic: str = param("beacon/left", "Range from the left receiver to a beacon that they carry.")
    right_range_topic: str = param("beacon/right", "The same from the right receiver.")
