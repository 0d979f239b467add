"""Parameters of the local planner and of the server round it."""

from dataclasses import dataclass

from cornerwise_core.config.manoeuvring import GoalCheckerParams, ManoeuvreParams
from cornerwise_core.config.params import Group, param
from cornerwise_core.names import BLIND_SPOT_SPEED_LIMIT
from dwv_planner.manners.params import MannersParams


@dataclass(frozen=True)
class LocalPlannerParams(Group):
    """How candidate trajectories are made."""

    prefix = "local_planner."

    generators: tuple[str, ...] = param(
        ("manoeuvres",),
        "Sources of candidates.",
        choices=("dwa", "dwv", "manoeuvres"),
        paper=("dwv",),
        plain=("dwa",),
    )
    horizon: float = param(4.0, "Length of each candidate.", "s", (0.5, 10))
    time_step: float = param(0.1, "Time between a candidate's poses.", "s", (0.02, 0.5))
    speed_samples: int = param(6, "Speeds tried across the dynamic window by DWA and DWV.", "", (2, 100))
    turn_samples: int = param(20, "Turn rates tried across it.", "", (2, 200))
    max_jerk: float = param(
        2.5,
        "Limit on the change of acceleration, except in an emergency; 0 is none.",
        "m/s³",
        (0, 1000),
        paper=0.0,
        plain=0.0,
    )
    lookahead: float = param(2.6, "Distance along the path to the point that DWA and DWV aim for.", "m", (0.2, 20))
    personal_space: float = param(0.45, "Gap left to someone walking; less if they are slow.", "m", (0.01, 5))
    wander: float = param(
        0.07, "How fast someone walking at 1 m/s strays from their prediction.", "m/s", (0, 2), paper=0.0, plain=0.0
    )
    expect_turns: bool = param(True, "Allow for people turning at walls and round corners.", paper=False, plain=False)
    predict_people: bool = param(True, "When false, tracked people count as standing where they are now.")
    drop_predicted_contacts: bool = param(
        False, "Forbid candidates that meet a person's prediction, even if that leaves none.", paper=True, plain=True
    )


@dataclass(frozen=True)
class ArmParams(Group):
    """DWV's virtual manipulators."""

    prefix = "arms."

    reach: float = param(0.5, "A hand rests on an obstacle this close to its root.", "m", (0.01, 5))
    link_length: float = param(0.3, "Length of each of an arm's two links.", "m", (0.01, 5))
    root_offset: float = param(0.1, "Sideways distance from the robot's centre to each root.", "m", (0, 2))
    push: float = param(
        0.0, "Turn asked of a hand at the root, dead ahead; at 0 the hand stays still.", "rad/s", (0, 50)
    )
    posture_gain: float = param(0.075, "Pull towards the folded posture, in the null space.", "1/s", (0, 10))


_WEIGHT_RANGE = (0, 1000)


@dataclass(frozen=True)
class CriticParams(Group):
    """The weight of each critic; 0 turns it off. The candidate with the least weighted cost is driven."""

    prefix = "critics."

    progress: float = param(1.0, "Distance still to go along the path.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0)
    path: float = param(2.0, "Straying from the path.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0)
    obstacles: float = param(1.0, "Speed close to static obstacles.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0)
    people: float = param(2.0, "Closeness to where people will be.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0)
    blind_spots: float = param(1.0, "Distance driven close to blind spots.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0)
    smoothness: float = param(
        0.05, "Turning, reversing and changes of command.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0
    )
    consistency: float = param(0.3, "Departing from the last cycle's choice.", "", _WEIGHT_RANGE, paper=0.0, plain=0.0)
    heading: float = param(
        0.0, "DWA: angle between the final heading and the lookahead point.", "", _WEIGHT_RANGE, plain=1.0
    )
    goal: float = param(0.0, "DWV: distance from the lookahead point.", "", _WEIGHT_RANGE, paper=20.0)
    speed: float = param(0.0, "DWA and DWV: slowness.", "", _WEIGHT_RANGE, paper=5.0, plain=5.0)
    clearance: float = param(0.0, "DWA and DWV: closest approach to anything.", "", _WEIGHT_RANGE, paper=0.1, plain=0.1)
    danger: float = param(0.0, "The highest blind-spot risk on the way, from 0 to 1.", "", _WEIGHT_RANGE, paper=10.0)
    path_offset: float = param(0.0, "As published: final distance from the path.", "", _WEIGHT_RANGE)
    path_end: float = param(0.0, "As published: final distance from the end of the path ahead.", "", _WEIGHT_RANGE)
    map_cost: float = param(0.0, "As published: the highest cost on the way, from 0 to 253.", "", _WEIGHT_RANGE)
    inverse_speed: float = param(0.0, "As published: the reciprocal of the speed.", "", _WEIGHT_RANGE)
    plugins: tuple[str, ...] = param((), "Critics of your own: Python files or modules with a `cost` function.")


@dataclass(frozen=True)
class ControllerParams(Group):
    """The control loop. The names are Nav2's where Nav2 has one."""

    controller_frequency: float = param(20.0, "Commands per second.", "Hz", (1, 100))
    failure_tolerance: float = param(
        3.0, "How long to wait, stopped, for a safe command; -1 is for ever.", "s", (-1, 600)
    )
    costmap_update_timeout: float = param(
        0.5,
        "The robot slows down if its scans usually get older than this. It stops if one is this much later than usual.",
        "s",
        (0.05, 60),
    )
    speed_limit_topics: tuple[str, ...] = param(
        ("speed_limit", BLIND_SPOT_SPEED_LIMIT, "ride/speed_limit"),
        "Speed limits; the lowest of each topic's latest applies.",
    )


@dataclass(frozen=True)
class ProgressCheckerParams(Group):
    """When the robot is stuck."""

    prefix = "progress_checker."

    required_movement_radius: float = param(0.3, "The robot must move this far ...", "m", (0.01, 100))
    movement_time_allowance: float = param(10.0, "... within this time.", "s", (0.1, 3600))


GROUPS = (
    ControllerParams,
    GoalCheckerParams,
    ProgressCheckerParams,
    ManoeuvreParams,
    LocalPlannerParams,
    MannersParams,
    ArmParams,
    CriticParams,
)
