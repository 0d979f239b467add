"""Hybrid A* over position and heading, with arcs, reversing and turns on the spot.

Its steps and cells shrink as the room round the robot does. It ends with a cubic that meets a target exactly.
"""

import heapq
import math

import numpy as np

from cornerwise_core.geometry import Floats, Ints, bearing, drive, wrap
from cornerwise_core.kernels import inlined, kernel
from flow_planner.manoeuvring.cost_to_go import STRIDE
from flow_planner.manoeuvring.sweep import Field, State, clearance_at, effort, sweep

_CELL_SIZE = 0.035  # m, at the finest scale; likewise the next two
_STEP = 0.05  # m, which leaves any cell
_ANGLE = math.tau / 144  # rad
_SCALE_ROOMS = (0.1, 0.3)  # m of room from which the scale doubles, and doubles again
_CENTRE_ROOM_FRACTION = 0.25  # of the spare clearance round the axle, which adds to the gap to give the room
_ARCS = ((1, 0), (6, 1), (6, -1), (2, 1), (2, -1), (1, 1), (1, -1), (1, 2), (1, -2))  # steps and angles
_MOVES = np.array([(sign * steps, angles) for sign in (1, -1) for steps, angles in _ARCS] + [(0, 1), (0, -1)])
_REVERSE_FACTOR = 2.0  # times the cost of the same move forwards
_REVERSE_COST = 2.0  # m, each time the robot starts to reverse
STOP_COST = 0.6  # m, for each change of gear
_HEURISTIC_WEIGHT = 1.7
_HEADING_WEIGHT = 0.5  # m for each radian between the heading and the way to go
_LINK_LENGTHS = (0.1, 1.6)  # m; the least and the most for the last cubic
_MAX_LINK_ANGLE = 0.7  # rad between its chord and either end
_MAX_LINK_CURVATURE = 2.0  # 1/m
_BEND_WEIGHT = 0.3  # m for each 1/m of its curvature
_NODES_PER_EXPANSION = 12  # room for this many, on average
_INDEX_BITS = 24  # a key in the queue holds a node's index in these low bits, and its cost above them
_COST_SCALE = 1000  # key steps per unit of cost
_HASH_FACTOR = 2654435761
# The columns of a node. Its parent is negative for a source, and counts the sources from -1 down.
X = 0
Y = 1
YAW = 2
SIGN = 3
PARENT = 4
TARGET = 5  # -1 unless it is at one
_COST = 6
_GAP = 7
_SLOT = 8
_NUM_COLUMNS = 9


def search(
    field: Field, sources: Floats, targets: Floats, to_go: Floats, sign: int, can_reverse: bool, budget: int
) -> tuple[Floats, int]:
    """The nodes from a source to a target, or else to the nearest that it came; and the number of nodes expanded.

    `sources` are rows of x, y, yaw, cost and gap, and `targets` begin with the same columns. `sign` is -1 to search
    backwards in time. It expands at most `budget` nodes.
    """
    # From NumPy, not Numba, so that only the pages of memory that the search touches are ever allocated.
    nodes = np.empty((len(sources) + _NODES_PER_EXPANSION * budget + len(_MOVES) + 2, _NUM_COLUMNS))
    keys = np.zeros(2 ** (2 * len(nodes)).bit_length(), np.int64)
    last, expanded = _search(
        field, sources, targets, to_go, sign, can_reverse, budget, nodes, keys, np.empty(len(keys))
    )
    chain = []
    while last >= 0:
        chain.append(last)
        last = int(nodes[last, PARENT])
    return nodes[chain[::-1]], expanded


@kernel
def _search(
    field: Field,
    sources: Floats,
    targets: Floats,
    to_go: Floats,
    forward: int,
    can_reverse: bool,
    budget: int,
    nodes: Floats,
    keys: Ints,
    best: Floats,
) -> tuple[int, int]:
    """`keys` and `best` are a hash table of cells and their least costs. A closed cell's is -inf."""
    frontier = [0] * 0
    count = 0
    for i in range(len(sources)):
        pose = (sources[i, 0], sources[i, 1], sources[i, 2])
        estimate = _estimate(field, to_go, pose, forward)
        if estimate < math.inf:
            _store(nodes, count, pose, forward, -1 - i, -1, sources[i, 3], sources[i, 4], -1)
            heapq.heappush(frontier, _priority(sources[i, 3], estimate, count))
            count += 1
    nearest = -1
    least_estimate = math.inf
    expanded = 0
    while frontier and expanded < budget and count + len(_MOVES) + 2 <= len(nodes):
        node = heapq.heappop(frontier) & (2**_INDEX_BITS - 1)
        if nodes[node, TARGET] >= 0:
            return node, expanded
        slot = int(nodes[node, _SLOT])
        if slot >= 0:
            if best[slot] == -math.inf:
                continue
            best[slot] = -math.inf
        expanded += 1
        here = (nodes[node, X], nodes[node, Y], nodes[node, YAW])
        estimate = _estimate(field, to_go, here, forward)
        if estimate < least_estimate:
            least_estimate = estimate
            nearest = node
        scale = _scale(field, here, nodes[node, _GAP])
        for move in range(len(_MOVES) + 2):
            target = slot = -1
            bend = 0.0
            if move < len(_MOVES):
                sign = int(np.sign(_MOVES[move, 0]))
                length = abs(_MOVES[move, 0]) * _STEP * scale
                turn = _MOVES[move, 1] * _ANGLE * scale
                pose = drive(here[0], here[1], here[2], sign * length, turn, 1.0)
                estimate = _estimate(field, to_go, pose, forward)
            else:
                sign = 1 if move == len(_MOVES) else -1
                target, length, turn, bend = _best_link(targets, here, sign)
                pose = (targets[target, 0], targets[target, 1], here[2] + wrap(targets[target, 2] - here[2]))
                estimate = targets[target, 3] if target >= 0 else math.inf
            if estimate == math.inf or (sign == -forward and not can_reverse):
                continue
            cost = nodes[node, _COST] + _BEND_WEIGHT * bend
            if sign != nodes[node, SIGN]:
                cost += STOP_COST + (_REVERSE_COST if sign == -forward else 0.0)
            work = effort(field, length, turn) * (_REVERSE_FACTOR if sign == -forward else 1.0)
            if target < 0:
                slot = _slot(keys, best, pose, scale)
                if cost + work >= best[slot]:
                    continue
            crowding, gap = sweep(field, here, pose, sign, length + field.circumscribed * abs(turn))
            cost += work * crowding
            if cost < (best[slot] if target < 0 else math.inf):
                if target < 0:
                    best[slot] = cost
                _store(nodes, count, pose, sign, node, target, cost, gap, slot)
                heapq.heappush(frontier, _priority(cost, estimate, count))
                count += 1
    return nearest, expanded


@inlined
def _store(
    nodes: Floats, node: int, pose: State, sign: int, parent: int, target: int, cost: float, gap: float, slot: int
) -> None:
    nodes[node, X], nodes[node, Y], nodes[node, YAW] = pose
    nodes[node, SIGN] = sign
    nodes[node, PARENT] = parent
    nodes[node, TARGET] = target
    nodes[node, _COST] = cost
    nodes[node, _GAP] = gap
    nodes[node, _SLOT] = slot


@inlined
def _priority(cost: float, estimate: float, node: int) -> int:
    return int((cost + _HEURISTIC_WEIGHT * max(estimate, 0.0)) * _COST_SCALE) << _INDEX_BITS | node


@inlined
def _scale(field: Field, pose: State, gap: float) -> int:
    room = gap + _CENTRE_ROOM_FRACTION * (clearance_at(field, pose[0], pose[1]) - field.half_width)
    return 1 if room < _SCALE_ROOMS[0] else 2 if room < _SCALE_ROOMS[1] else 4


@inlined
def _estimate(field: Field, to_go: Floats, pose: State, forward: int) -> float:
    size = STRIDE * field.resolution
    row = min(max(int(pose[1] / size + 0.5), 0), to_go.shape[0] - 1)
    column = min(max(int(pose[0] / size + 0.5), 0), to_go.shape[1] - 1)
    cost, way_x, way_y = to_go[row, column, 0], to_go[row, column, 1], to_go[row, column, 2]
    if cost == math.inf:
        return math.inf
    ahead = (pose[0] - column * size) * way_x + (pose[1] - row * size) * way_y
    return cost - ahead + _HEADING_WEIGHT * abs(wrap(bearing(forward * way_x, forward * way_y) - pose[2]))


@inlined
def _slot(keys: Ints, best: Floats, pose: State, scale: int) -> int:
    """Where the pose's cell is in the hash table. A new cell is added, unless the table is crowded there."""
    size = _CELL_SIZE * scale
    heading = int((pose[2] / math.tau % 1) * math.tau / (_ANGLE * scale) + 0.5)
    key = ((int(pose[0] / size) << 20 | int(pose[1] / size)) << 8 | heading) << 3 | scale
    slot = (key * _HASH_FACTOR >> 20) & (len(keys) - 1)
    for _ in range(32):
        if keys[slot] == key:
            return slot
        if keys[slot] == 0:
            keys[slot] = key
            best[slot] = math.inf
            return slot
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@inlined
def _best_link(targets: Floats, pose: State, sign: int) -> tuple[int, float, float, float]:
    """The target that a gentle cubic reaches most cheaply, or -1; and its length, turning and peak curvature."""
    found = (-1, 0.0, 0.0, 0.0)
    least = math.inf
    for i in range(len(targets)):
        dx = sign * (targets[i, 0] - pose[0])
        dy = sign * (targets[i, 1] - pose[1])
        if not _LINK_LENGTHS[0] ** 2 <= dx * dx + dy * dy <= _LINK_LENGTHS[1] ** 2:
            continue
        chord = bearing(dx, dy)
        leaving = wrap(pose[2] - chord)
        arriving = wrap(targets[i, 2] - chord)
        length = math.sqrt(dx * dx + dy * dy)
        bend = max(abs(4 * leaving + 2 * arriving), abs(2 * leaving + 4 * arriving)) / length
        cost = length + _BEND_WEIGHT * bend + targets[i, 3]
        if max(abs(leaving), abs(arriving)) <= _MAX_LINK_ANGLE and bend <= _MAX_LINK_CURVATURE and cost < least:
            least = cost
            found = (i, length, max(abs(leaving - arriving), 1.5 * abs(leaving + arriving)), bend)
    return found
