"""Parameters of the simulator."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_sim.sensors.profiles import PROFILES

_HARSH_MINIMUMS = {"range_noise": 0.03, "dropped_beams": 0.05, "least_delay": 0.15, "localisation_jitter": 0.05}


@dataclass(frozen=True)
class SimParams(Group):
    """The embedded simulator. A scenario sets the robot and its laser; these set the imperfections."""

    prefix = "sim."

    seed: int = param(0, "With the scenario's name, fixes all noise.", "", (0, 2**31 - 1))
    scanner: str = param(
        "scenario", "A real scanner to put on the mount of the scenario's laser.", choices=("scenario", *PROFILES)
    )
    reversed_sweep: bool = param(False, "A real scanner takes its last beam first, and its messages do not say so.")
    laser_rate: float = param(10.0, "Scans per second. Unless this is set, a real scanner has its own.", "Hz", (1, 20))
    laser_height: float = param(0.3, "Height of the scan; lower obstacles are not seen.", "m", (0, 2))
    harsh: bool = param(False, "Raise the next four to at least 3 cm, 5 %, 150 ms and 5 cm. The stack is not told.")
    range_noise: float = param(0.01, "Standard deviation of each range.", "m", (0, 1))
    dropped_beams: float = param(0.0, "Fraction of the beams that read as no return, whatever they hit.", "", (0, 1))
    least_delay: float = param(0.0, "Commands act this late, if that is later than `robot.command_delay`.", "s", (0, 1))
    localisation_jitter: float = param(
        0.0, "Standard deviation of localisation's error in x and in y, drawn anew with each scan.", "m", (0, 1)
    )
    publish_localisation: bool = param(
        True, "The node publishes the transform from `map` to `odom`. Turn it off to leave that to a localiser."
    )
    odometry_drift: float = param(
        0.01, "Typical error of odometry, as a fraction of distance and of turning.", "", (0, 0.5)
    )
    camera_columns: int = param(160, "Width of each depth image.", "pixels", (32, 1920))
    legs: bool = param(False, "Show the laser two swinging legs for each person, instead of a disc.")
    people_model: str = param(
        "hl", "navground's model of those who react: human-like, or velocity obstacles.", choices=("hl", "hrvo")
    )
    true_tracks: bool = param(False, "Give the planners everyone's true state, as a paper's conditions may need.")
    command_timeout: float = param(0.6, "The base stops when it has had no command for this long.", "s", (0.05, 60))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.harsh:
            for name, least in _HARSH_MINIMUMS.items():
                object.__setattr__(self, name, max(getattr(self, name), least))


@dataclass(frozen=True)
class SimNodeParams(Group):
    """What the `simulator` node runs. The command line sets these itself."""

    scenario: str = param("", "Scenario file.")
    scenario_name: str = param("", "Which scenario in it; the first if empty.")
    trace: str = param(
        "", "If set, run one trial: wait for `simulator/start`, end at arrival, and write the trace here."
    )
