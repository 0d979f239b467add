"""Parameters of wall following, corridor following and routes."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_core.names import FOLLOW_PATH


@dataclass(frozen=True)
class WallFollowParams(Group):
    """Following a wall. Corridors, routes and the motion commands share most of these."""

    prefix = "wall_follow."

    sensor: str = param("laser", "What the robot steers by.", choices=("laser", "sonar"))
    sonar_topics: tuple[str, ...] = param(("sonar",), "Range messages. Sonars may share a topic; tf places each.")
    speed_limit_topics: tuple[str, ...] = param(
        ("speed_limit", "blind_spots/speed_limit"), "Speed limits. The lowest holds."
    )
    rival_actions: tuple[str, ...] = param(
        (FOLLOW_PATH, "spin", "backup", "drive_on_heading", "assisted_teleop", "dock_robot", "undock_robot"),
        "Actions of other nodes that drive the base. This node never drives while one of them runs.",
    )
    handover_time: float = param(1.0, "How long a new goal waits for one of those actions to end.", "s", (0, 60))
    rule: str = param(
        "contour",
        "Steer along the contour of all that was sensed, or by the thesis's four cases.",
        choices=("contour", "four_cases"),
        paper="four_cases",
    )
    distance: float = param(0.5, "From the robot's centre to the wall.", "m", (0.1, 3))
    speed: float = param(0.4, "Speed along a wall, and of the motion commands.", "m/s", (0.01, 5), paper=0.3)
    creep_speed: float = param(0.25, "Speed while the sonars hear no wall beside the robot.", "m/s", (0.01, 5))
    lookahead: float = param(0.3, "Distance to the point that the robot steers for.", "m", (0.1, 2))
    case_margin: float = param(0.1, "The four cases turn away from a wall this far beyond `distance`.", "m", (0, 1))
    search_distance: float = param(5.0, "Longest drive in search of a wall.", "m", (0, 100))
    guard: bool = param(True, "Brake for whatever is in the way.", paper=False)
    patience: float = param(10.0, "Longest wait for the way to clear.", "s", (0, 3600))
    position_deviation: float = param(
        0.1, "Standard deviation of a route's start, and of the localiser. A wall fix expects such errors.", "m", (0, 5)
    )
    heading_deviation: float = param(0.05, "The same, for the heading.", "rad", (0, 1))
    sensor_timeout: float = param(0.5, "As `costmap_update_timeout`, for the wall follower's sensor.", "s", (0.05, 10))
    time_limit: float = param(600.0, "Time allowed for a route, or a goal that sets none.", "s", (0.1, 86400))


@dataclass(frozen=True)
class CorridorParams(Group):
    """Following a corridor, and what counts as a junction."""

    prefix = "corridor."

    keep: str = param(
        "middle",
        "Where to drive. A side is kept at `wall_follow.distance`.",
        choices=("middle", "left", "right"),
        paper="right",
    )
    speed: float = param(0.65, "Speed along a corridor.", "m/s", (0.01, 5), paper=0.3)
    subgoal_distance: float = param(1.0, "How far ahead the robot joins its lane.", "m", (0.4, 5))
    berth: float = param(0.3, "Gap left beside an obstacle, where there is room.", "m", (0, 2))
    max_width: float = param(3.5, "A wall farther to the side than this is not the corridor's.", "m", (1, 20))
    opening_width: float = param(1.1, "A narrower gap in a wall, such as an open door, is no opening.", "m", (0.4, 5))
    opening_depth: float = param(1.0, "A shallower recess is no opening.", "m", (0.4, 4))
    distance_tolerance: float = param(
        0.25, "Beside a wall condition, `for N m` may be wrong by this fraction of N, or by 1.5 m.", "", (0, 1)
    )


GROUPS = (WallFollowParams, CorridorParams)
