"""Drives each option forward in time, as the robot would, and measures how it treats each person."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints, Pose, Twist, approach, bearing, drive, wrap
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap
from dwv_planner.generators.base import blank_states, record
from dwv_planner.jerk import eased, eased_turn_accel
from dwv_planner.manners.forecast import ALONG, OFFSET, STATION, STD_DEV, WALK_X, WALK_Y, Forecast
from dwv_planner.manners.road import frenet
from dwv_planner.manners.speed_rules import Style, passing_speed, pulls_away, speed_for
from dwv_planner.path_handler import ReferencePath, follow_index
from dwv_planner.planning_context import KinematicLimits
from dwv_planner.state_columns import SPEED, YAW, X, Y

_STEER_GAIN = 2.2  # 1/s
_PREVIEW_TIME = 0.45  # s of travel by which the path's heading and the lane's speed limit are read ahead
_MIN_MERGE_DISTANCE = 0.25  # m
_MERGE_LENGTH = 0.35  # m ahead at which the robot aims to be in its lane, at rest and at a slope of 1 ...
_MERGE_TIME = 0.9  # s ... and the travel that is added to it
_EFFECTIVE_SLOPE = 0.7  # of the steepest slope, which takes time to reach and to leave
_CURVATURE_PER_SLOPE = 3.0  # 1/m; it turns only as fast as it means to drive, so it never spins while it waits
_ROTATE_IN_PLACE_ANGLE = 1.2  # rad of heading error at which the robot does not advance
_TURN_BRAKING_FRACTION = 0.6  # of the limit
_SAFE_MARGIN = 2.0  # standard deviations of a person's position
_DISCOUNT_TIME = 3.0  # s after which a forecast counts for 1/e
_MIN_SPEED = 0.03  # m/s; a lower limit means to stand still
_RUSH_TOLERANCE = 0.03  # m/s


class Options(NamedTuple):
    """One row for each thing that the robot could do: a lane, how sharply to move into it, and a pace for a time."""

    lanes: Ints
    slopes: Floats  # m sideways for each m along
    paces: Floats  # fractions of the top speed
    durations: Floats  # s


class Lanes(NamedTuple):
    path: ReferencePath
    headings: Floats  # [station]
    offsets: Floats  # [lane, station]
    speed_limits: Floats  # [lane, station]


class Outcomes(NamedTuple):
    """One row for each option."""

    states: Floats  # [option, step, column]
    stations: Floats  # [option, step]
    least_gaps: Floats  # [option, person], in m
    risks: Floats  # of contact, from 0 for none to 1 for a touch now
    contact_times: Floats  # s to the first contact, or inf
    rushes: Floats  # m driven in excess of the passing speed
    held_by: Ints  # the person who limits the speed now, or -1


@kernel
def roll_out(
    pose: Pose,
    velocity: Twist,
    acceleration: float,
    limits: KinematicLimits,
    footprint: Footprint,
    style: Style,
    lanes: Lanes,
    options: Options,
    forecast: Forecast,
    times: Floats,
) -> Outcomes:
    count = len(options.lanes)
    people = len(forecast.people)
    outcomes = Outcomes(
        blank_states(count, len(times) - 1),
        np.empty((count, len(times))),
        np.full((count, people), style.room),
        np.zeros(count),
        np.full(count, math.inf),
        np.zeros(count),
        np.full(count, -1),
    )
    discounts = np.exp(-times / _DISCOUNT_TIME)
    spacing = lanes.path.spacing
    for i in range(count):
        x, y, yaw = pose
        speed, turn_rate = velocity
        accel = acceleration
        index = 0
        lane = lanes.offsets[options.lanes[i]]
        slope = options.slopes[i]
        for step in range(len(times)):
            record(outcomes.states, i, step, x, y, yaw, speed, turn_rate)
            index = follow_index(lanes.path, index, x, y)
            station, offset = frenet(lanes.path, index, x, y)
            outcomes.stations[i, step] = station
            if step == len(times) - 1:
                break
            dt = times[step + 1] - times[step]
            preview = min(index + int(_PREVIEW_TIME * abs(speed) / spacing), len(lane) - 1)
            pace = options.paces[i] if times[step] < options.durations[i] else 1.0
            cruise = min(pace * limits.max_speed, lanes.speed_limits[options.lanes[i], preview])
            for person in range(people):
                limit = speed_for(
                    style, forecast, person, step, lane, spacing, _EFFECTIVE_SLOPE * slope, station, offset, speed
                )
                if limit < cruise:
                    cruise = limit
                    if step == 0:
                        outcomes.held_by[i] = person
            near = _measure(outcomes, i, step, footprint, style, lanes, forecast, offset, times[step], discounts[step])
            outcomes.rushes[i] += max(speed - near - _RUSH_TOLERANCE, 0.0) * dt * discounts[step]
            cruise = min(cruise, near) if cruise > _MIN_SPEED else 0.0

            merge = max((_MERGE_LENGTH + _MERGE_TIME * abs(speed)) / math.sqrt(slope), _MIN_MERGE_DISTANCE)
            sideways = lane[min(index + int(merge / spacing), len(lane) - 1)] - offset
            error = wrap(lanes.headings[preview] + bearing(1.0, approach(0.0, sideways / merge, slope)) - yaw)
            turn_accel = eased_turn_accel(limits, speed, style.max_jerk)
            turn = min(_STEER_GAIN * abs(error), math.sqrt(2 * _TURN_BRAKING_FRACTION * turn_accel * abs(error)))
            turn = min(turn, limits.max_turn_rate, _CURVATURE_PER_SLOPE * slope * max(cruise, abs(speed)))
            cruise *= max(1 - (error / _ROTATE_IN_PLACE_ANGLE) ** 2, 0.0)
            next_speed = eased(limits, speed, accel, cruise, style.max_jerk, dt)
            next_turn_rate = approach(turn_rate, math.copysign(turn, error), turn_accel * dt)
            x, y, yaw = drive(x, y, yaw, (speed + next_speed) / 2, (turn_rate + next_turn_rate) / 2, dt)
            accel = (next_speed - speed) / dt
            speed = next_speed
            turn_rate = next_turn_rate
    return outcomes


@inlined
def _measure(
    outcomes: Outcomes,
    i: int,
    step: int,
    footprint: Footprint,
    style: Style,
    lanes: Lanes,
    forecast: Forecast,
    offset: float,
    time: float,
    discount: float,
) -> float:
    """Note the gaps at this step. Returns the passing speed for the nearest person ahead or abeam."""
    x, y, yaw = outcomes.states[i, step, X], outcomes.states[i, step, Y], outcomes.states[i, step, YAW]
    walks = forecast.walks
    speed = math.inf
    for row in range(len(walks)):
        dx, dy = walks[row, step, WALK_X] - x, walks[row, step, WALK_Y] - y
        if not dx * dx + dy * dy < (footprint.circumscribed + forecast.radii[row] + style.room) ** 2:
            continue
        share = forecast.shares[row, 1] if walks[row, step, OFFSET] > offset else -forecast.shares[row, 0]
        index = min(max(int(walks[row, step, STATION] / lanes.path.spacing), 0), len(lanes.headings) - 1)
        dx -= share * lanes.path.tangents[index, 1]
        dy += share * lanes.path.tangents[index, 0]
        gap = point_gap(footprint, yaw, dx, dy) - forecast.radii[row]
        if step > 0:
            risk = max(1 - gap / (_SAFE_MARGIN * walks[row, step, STD_DEV]), 0.0) ** 2 * discount
            outcomes.risks[i] = max(outcomes.risks[i], risk)
            if gap < 0:
                outcomes.contact_times[i] = min(outcomes.contact_times[i], time)
        if row < len(forecast.people):
            outcomes.least_gaps[i, row] = min(outcomes.least_gaps[i, row], gap)
            is_ahead = dx * math.cos(yaw) + dy * math.sin(yaw) > -forecast.radii[row] / 2
            if is_ahead and not pulls_away(walks[row, step, ALONG], outcomes.states[i, step, SPEED]):
                speed = min(speed, passing_speed(style, gap))
    return speed
