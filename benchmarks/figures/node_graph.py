"""The picture of the nodes and topics in docs/architecture.md."""

from matplotlib.figure import Figure

OURS = "#cfe2f8"
THEIRS = "#e8e8e8"
BOXES = {
    "sensors": (0.0, 2.0, THEIRS),
    "people_tracker": (3.0, 2.7, OURS),
    "blind_spot_layer": (3.0, 1.0, OURS),
    "planner_server": (7.0, 3.6, OURS),
    "controller_server": (7.0, 1.9, OURS),
    "wall_follow_server": (7.0, 0.2, OURS),
    "navigator": (10.4, 3.6, OURS),
    "RViz, scripts": (10.4, 5.0, THEIRS),
    "map server": (4.6, 5.0, THEIRS),
    "base": (10.4, 1.0, THEIRS),
}
# From, to, label, and how far along the arrow the label stands. Actions are dashed.
TOPICS = [
    ("sensors", "people_tracker", "scan", 0.4),
    ("sensors", "blind_spot_layer", "scan, depth", 0.4),
    ("people_tracker", "blind_spot_layer", "tracks", 0.5),
    ("people_tracker", "planner_server", "tracks", 0.42),
    ("people_tracker", "controller_server", "tracks", 0.35),
    ("blind_spot_layer", "planner_server", "blind_spots", 0.72),
    ("blind_spot_layer", "controller_server", "blind_spots,\nspeed_limit", 0.52),
    ("blind_spot_layer", "wall_follow_server", "speed_limit", 0.48),
    ("map server", "planner_server", "map", 0.5),
    ("map server", "people_tracker", "map", 0.5),
    ("controller_server", "base", "cmd_vel", 0.58),
    ("wall_follow_server", "base", "cmd_vel", 0.58),
]
ACTIONS = [
    ("RViz, scripts", "navigator", "navigate_to_pose", 0.5),
    ("navigator", "planner_server", "compute_path_\nto_pose", 0.46),
    ("navigator", "controller_server", "follow_path", 0.5),
]
NOTE = "The three servers also read scan and odom, and every node reads tf. Dashed arrows are actions."


def node_graph() -> Figure:
    figure = Figure(figsize=(10, 4.8), dpi=90, layout="constrained")
    axes = figure.add_subplot(xlim=(-0.8, 11.4), ylim=(-0.7, 5.4))
    axes.axis("off")
    boxes = {
        name: axes.text(x, y, name, ha="center", va="center", bbox={"boxstyle": "round,pad=0.5", "fc": colour})
        for name, (x, y, colour) in BOXES.items()
    }
    figure.draw_without_rendering()  # so that the arrows can end at the boxes' edges
    for arrows, style in ((TOPICS, "-"), (ACTIONS, "--")):
        for source, target, label, along in arrows:
            (x0, y0, _), (x1, y1, _) = BOXES[source], BOXES[target]
            ends = {"patchA": boxes[source].get_bbox_patch(), "patchB": boxes[target].get_bbox_patch()}
            axes.annotate("", (x1, y1), (x0, y0), arrowprops={"arrowstyle": "-|>", "ls": style, "color": "0.3", **ends})
            place = x0 + along * (x1 - x0), y0 + along * (y1 - y0)
            axes.text(*place, label, ha="center", va="center", size=8, bbox={"fc": "white", "ec": "none", "pad": 1})
    axes.text(-0.6, -0.55, NOTE, size=9)
    return figure
