"""ir-sim on ROS topics. It imports nothing of cornerwise, and only `cmd_vel` acts on the world."""

import math
from functools import partial

import irsim
import numpy as np
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage

from support.client import pose
from support.driver import LATCHED, header, link

WIDTH, DEPTH = 10.0, 7.0  # m, of the hall
START = (1.0, DEPTH / 2)
GOAL = (9.0, DEPTH / 2)
STEP, TOP_SPEED = 0.05, 0.65  # s, m/s
_LANES, _REACH = (3.0, 4.5, 6.0, 7.5), 2.8  # m; walkers go this far to either side of the middle
_LASER = 0.08  # m ahead of the base
_LONGEST_STEP = 2.0  # s of real time; the clock and scans are best effort, so an answer may never come
_MAX_LAG = 3  # steps by which perception may trail the clock


def make_world(folder, seed):
    """A hall that four walkers cross to and fro. They never give way, and are timed to meet a robot that does not."""
    rng = np.random.default_rng(seed)
    lidar = {"name": "lidar2d", "range_max": 8, "angle_range": math.tau, "number": 540, "offset": [_LASER, 0, 0]}
    robot = {
        "kinematics": {"name": "diff"},
        "shape": {"name": "circle", "radius": 0.178},
        "state": [*START, 0],
        "goal": [*GOAL, 0],
        "goal_threshold": 0.3,
        "vel_min": [-0.3, -2],
        "vel_max": [TOP_SPEED, 2],
        "acce": [1, 3],
        "sensors": [{**lidar, "noise": True, "std": 0.01}],
    }
    corners = [[0, 0], [WIDTH, 0], [WIDTH, DEPTH], [0, DEPTH], [0, 0]]
    walls = {"shape": {"name": "linestring", "vertices": corners}, "state": [0, 0, 0]}
    world = {"width": WIDTH, "height": DEPTH, "step_time": STEP, "collision_mode": "stop"}
    file = folder / "hall.yaml"
    walkers = [_walker(x, rng) for x in _LANES]
    obstacles = [walls, *walkers]
    file.write_text(yaml.safe_dump({"world": world, "robot": [robot], "obstacle": obstacles}))
    made = irsim.make(str(file), headless=True, seed=seed, log_level="ERROR")
    for walker, (x, end, _) in zip(made.obstacle_list[1:], (each["goal"] for each in walkers), strict=True):
        walker.set_goal([[x, end, 0], [x, DEPTH - end, 0]] * 20)
    return made


def _walker(x, rng):
    speed = float(rng.uniform(0.5, 1.2))
    side = int(rng.choice([-1, 1]))
    meeting = (x - START[0]) / TOP_SPEED + float(rng.uniform(0.1, 0.6))
    # Walk backwards from the meeting, turning at each end.
    phase = speed * meeting / _REACH * math.pi / 2
    y = DEPTH / 2 + side * _REACH * math.asin(math.sin(phase)) * 2 / math.pi
    heading = -side * math.copysign(1, math.cos(phase))
    return {
        "kinematics": {"name": "omni"},
        "shape": {"name": "circle", "radius": 0.22},
        "state": [x, y, 0],
        "goal": [x, DEPTH / 2 + heading * (_REACH + 0.1), 0],
        "vel_min": [-speed, -speed],
        "vel_max": [speed, speed],
        "behavior": {"name": "dash"},
    }


class Bridge:
    """The world stands still until the first command to move. `history` has the robot's and each walker's (x, y)."""

    def __init__(self, client, world):
        self._client = client
        self._world = world
        self._steps = 20
        self.history = []
        self._command = [0.0, 0.0]
        self._is_answered = False
        node = client.node
        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._tf = node.create_publisher(TFMessage, "tf", 100)
        self._odom = node.create_publisher(Odometry, "odom", 5)
        self._scan = node.create_publisher(LaserScan, "scan", qos_profile_sensor_data)
        node.create_subscription(Twist, "cmd_vel", self._on_command, 1)
        self._perceived = dict.fromkeys(("tracks", "blind_spots"), 0)  # the step of the newest result
        for topic in self._perceived:
            client.subscribe(PointCloud2, topic, partial(self._on_perception, topic), qos_profile_sensor_data)
        mount = link("base_link", "laser")
        mount.transforms[0].transform.translation.x = _LASER
        mount.transforms += link("map", "odom").transforms
        node.create_publisher(TFMessage, "tf_static", LATCHED).publish(mount)
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(_map())

    def step(self):
        """In lockstep with the stack while the robot moves, so a busy machine only slows it. At rest, in real time."""
        self._is_answered = False
        self._steps += 1
        if self.history or any(self._command):
            self._world.step(self._command)
            movers = [self._world.robot, *self._world.obstacle_list[1:]]
            self.history.append([each.state[:2, 0].copy() for each in movers])
        self._publish(self._steps * STEP)
        if any(self._command):
            self._client.spin(_LONGEST_STEP, self._has_caught_up)
        else:
            self._client.spin(STEP)

    def _has_caught_up(self):
        return self._is_answered and self._steps - min(self._perceived.values()) <= _MAX_LAG

    def _on_perception(self, topic, message, _):
        stamp = message.header.stamp
        self._perceived[topic] = round((stamp.sec + stamp.nanosec * 1e-9) / STEP)

    def _on_command(self, message):
        self._command = [message.linear.x, message.angular.z]
        self._is_answered = True

    def _publish(self, now):
        robot = self._world.robot
        odometry = Odometry(header=header("odom", now), child_frame_id="base_link")
        odometry.pose.pose = place = pose(*robot.state[:3, 0]).pose
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = map(float, robot.velocity[:, 0])
        moved = link("odom", "base_link", now)
        shift = moved.transforms[0].transform
        shift.translation.x = place.position.x
        shift.translation.y = place.position.y
        shift.rotation = place.orientation
        self._tf.publish(moved)
        self._odom.publish(odometry)
        if self._steps % 2:
            scan = self._world.get_lidar_scan()
            fields = {key: float(scan[key]) for key in ("angle_min", "angle_max", "angle_increment", "range_max")}
            self._scan.publish(LaserScan(header=header("laser", now), ranges=scan["ranges"].tolist(), **fields))
        self._clock.publish(Clock(clock=odometry.header.stamp))


def _map(resolution=0.05):
    """The walls alone."""
    cells = np.pad(np.zeros((round(DEPTH / resolution), round(WIDTH / resolution)), int), 1, constant_values=100)
    grid = OccupancyGrid(header=header("map", 0), data=cells.ravel().tolist())
    grid.info.resolution = resolution
    (grid.info.height, grid.info.width) = cells.shape
    grid.info.origin = pose(-resolution, -resolution).pose
    return grid
