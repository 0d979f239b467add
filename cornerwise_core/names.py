"""The names of the nodes, actions and topics by which one part depends on another."""

# Nodes
SIMULATOR = "simulator"
PEOPLE_TRACKER = "people_tracker"
BLIND_SPOT_LAYER = "blind_spot_layer"
PLANNER_SERVER = "planner_server"
CONTROLLER_SERVER = "controller_server"
WALL_FOLLOW_SERVER = "wall_follow_server"
NAVIGATOR = "navigator"
BT_NAVIGATOR = "bt_navigator"  # Nav2's, which `navigator` stands in for
RIDE_GOVERNOR = "ride_governor"

# Actions
NAVIGATE_TO_POSE = "navigate_to_pose"
NAVIGATE_THROUGH_POSES = "navigate_through_poses"
FOLLOW_OBJECT = "follow_object"
COMPUTE_PATH_TO_POSE = "compute_path_to_pose"
COMPUTE_PATH_THROUGH_POSES = "compute_path_through_poses"
FOLLOW_PATH = "follow_path"
FOLLOW_WALL = {"left": "follow_left_wall", "right": "follow_right_wall"}
FOLLOW_ROUTE = "follow_route"

# Topics
TRACKS = "tracks"
BLIND_SPOTS = "blind_spots"
KEEPOUT_MASK = "keepout_filter_mask"
SPEED_MASK = "speed_filter_mask"
SPEED_FILTER_INFO = "speed_filter_info"
STATUS = "navigation_status"
BLIND_SPOT_SPEED_LIMIT = "blind_spots/speed_limit"
PERCEPTION_NODES = {TRACKS: PEOPLE_TRACKER, BLIND_SPOTS: BLIND_SPOT_LAYER}  # who publishes each
CAUTION_MARK = " Caution: "  # on the wall follower's `doing`, between a step and a warning about it
