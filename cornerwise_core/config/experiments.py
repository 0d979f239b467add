"""The presets that repeat one paper's experiment. Each has the values of `paper`, except for those given here.

docs/papers.md gives the source of each value. A test checks the names and values against the parameters' definitions.
"""

from collections.abc import Mapping

_Values = Mapping[str, object]

_NO_BLIND_SPOTS: _Values = {"blind_spots.enabled": False, "critics.danger": 0.0}

# The DWA of ROS 1, with the weights of Kobayashi's table 3.4.
_ROS_DWA: _Values = {
    "local_planner.generators": ("dwa",),
    "local_planner.predict_people": False,
    "robot.min_speed": 0.0,
    "costmap.local_inflation_radius": 0.37,  # ROS's 0.55 m from a TurtleBot2's centre
    "critics.path_offset": 2.0,
    "critics.path_end": 1.0,
    "critics.map_cost": 10.0,
    "critics.heading": 0.05,  # breaks the tie between turns on the spot, or a robot at rest spins ever faster
    "critics.goal": 0.0,
    "critics.speed": 0.0,
    "critics.clearance": 0.0,
    "critics.danger": 0.0,
}

_CHAPTER_3: _Values = {
    **_ROS_DWA,
    "tracker.enabled": False,
    "planner.method": "shortest",
    "planner.risk_weight": 0.0,  # the layer is in the local costmap only
}

EXPERIMENTS: Mapping[str, _Values] = {
    "kobayashi_ch3": {**_CHAPTER_3, "blind_spots.offset": "tangent"},
    "kobayashi_ch3_rgbd": {
        **_CHAPTER_3,
        "sensors": "both",
        "blind_spots.use_laser": False,
        "critics.inverse_speed": 0.5,
    },
    "kobayashi_ch4": {
        **_NO_BLIND_SPOTS,
        "planner.method": "straight",
        "controller_frequency": 10.0,
        "local_planner.lookahead": 20.0,  # so that the path ahead ends at the goal itself
        "critics.path_end": 20.0,
        "critics.goal": 0.0,
    },
    "kawano": {
        **_NO_BLIND_SPOTS,
        **_ROS_DWA,
        "critics.map_cost": 0.0,  # the local planner only follows the route
        "planner.method": "gradient",
        "local_planner.horizon": 1.7,  # ROS's default
        "gradient.lookahead": 2.5,
        "gradient.spread_growth": 2.0,
        "planner.commitment": 0.0,
        "navigator.replan_period": 0.2,
    },
    "miyata": {
        **_NO_BLIND_SPOTS,
        "tracker.predictor": "grey",
        "navigator.controller_id": "TrackTrajectory",
        "navigator.replan_period": 600.0,  # it plans again only when its way is blocked
        "following.method": "laws",
    },
    "ando": {**_NO_BLIND_SPOTS, "tracker.enabled": False},
}
