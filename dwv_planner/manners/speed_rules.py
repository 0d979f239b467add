"""How fast the robot may go, given one person: passing them, following them, or stopping for them."""

import math
from typing import NamedTuple

from cornerwise_core.geometry import Floats, approach
from cornerwise_core.kernels import inlined
from dwv_planner.manners.forecast import ACROSS, ALONG, OFFSET, STANDING_SPEED, STATION, Forecast

MIN_PASSING_GAP = 0.08  # m; with less, the person is in the way

_CLOSE_GAP = 0.3  # m within which the robot keeps to the passing speed
_SPEED_PER_GAP = 3.0  # m/s more for each further metre
_SLOW_BEFORE = 0.3  # m ahead of someone by which the robot has slowed
_MIN_FOLLOWING_GAP = 0.6  # m, at rest
_LEADER_FRACTION = 0.8  # of a leader's speed that the robot may keep while the gap opens
_GENTLE_BRAKING = 0.55  # of the limit
_FIRM_BRAKING = 0.85  # of the limit
_REACTION_TIME = 0.4  # s for braking to build up
_FIRM_GAP = 0.15  # m left after a firm stop
_CROSSING_TIME = 0.8  # s by which the robot must be through before someone crosses its lane
_OVERTAKING_SPEED = 0.2  # m/s faster than the robot
_MAX_MEETING_TIME = 6.0  # s
_MIN_CLOSING_SPEED = 0.05  # m/s


class Style(NamedTuple):
    """The robot's size, and the parameters that the kernels need."""

    front: float
    rear: float
    half_width: float
    max_decel: float
    max_jerk: float
    time_gap: float
    passing_speed: float
    waiting_distance: float
    room: float  # m that the robot leaves to a person, where it can
    end: float  # the station at which the path stops, or inf


@inlined
def passing_speed(style: Style, gap: float) -> float:
    return style.passing_speed + _SPEED_PER_GAP * max(gap - _CLOSE_GAP, 0.0)


@inlined
def pulls_away(along: float, speed: float) -> bool:
    """Whether someone who walks at `along` is overtaking the robot. It need not slow to let them by."""
    return along > max(speed, 0.0) + _OVERTAKING_SPEED


@inlined
def speed_for(
    style: Style,
    forecast: Forecast,
    person: int,
    step: int,
    lane: Floats,
    spacing: float,
    slope: float,
    station: float,
    offset: float,
    speed: float,
) -> float:
    """The top speed of a robot at `station` and `offset` that is moving into `lane` at `slope`."""
    walks = forecast.walks
    radius = forecast.radii[person]
    distance = walks[person, step, STATION] - station
    if distance < 0:
        return math.inf
    along, across = walks[person, step, ALONG], walks[person, step, ACROSS]
    ahead = distance - style.front - radius
    closing = max(max(speed, style.passing_speed) - along, _MIN_CLOSING_SPEED)
    meets = min(max(ahead, 0.0) / closing, _MAX_MEETING_TIME)
    parts = min((distance + style.rear + radius) / closing + _CROSSING_TIME, _MAX_MEETING_TIME)
    travel = max(distance + along * meets - radius, 0.0)
    aside = walks[person, step, OFFSET] - _offset_after(lane, spacing, slope, station, offset, travel)
    share = forecast.shares[person, 1 if aside > 0 else 0]
    width = style.half_width + radius
    gap = _least(aside + across * meets, aside + across * parts) - width + share
    gentle = _GENTLE_BRAKING * style.max_decel
    is_beyond_goal = station + ahead + max(along, 0.0) * meets > style.end + MIN_PASSING_GAP
    if is_beyond_goal or (pulls_away(along, speed) and (gap >= MIN_PASSING_GAP or ahead < 0)):
        limit = math.inf
    elif gap >= MIN_PASSING_GAP:
        limit = _slowing_to(passing_speed(style, gap), along, ahead - _SLOW_BEFORE, gentle)
    elif ahead < 0:  # they are beside the robot, where stopping would not help them
        limit = style.passing_speed
    elif along > STANDING_SPEED:
        limit = max((ahead - _MIN_FOLLOWING_GAP) / max(style.time_gap, _REACTION_TIME), 0.0)
        limit = min(
            max(limit, _LEADER_FRACTION * min(along, limit + along * ahead)),
            _slowing_to(0.0, 0.0, ahead, style.max_decel),
        )
    else:
        limit = _slowing_to(0.0, min(along, 0.0), ahead - style.waiting_distance, gentle)

    # They may also stop dead, anywhere between here and where they would be met.
    aside = walks[person, step, OFFSET] - _offset_after(lane, spacing, slope, station, offset, distance - radius)
    if ahead > 0 and _least(aside, aside + across * meets) - width + share < MIN_PASSING_GAP / 2:
        limit = min(limit, _slowing_to(0.0, 0.0, ahead - _FIRM_GAP, _FIRM_BRAKING * style.max_decel))
    return limit


@inlined
def _offset_after(lane: Floats, spacing: float, slope: float, station: float, offset: float, travel: float) -> float:
    index = min(max(int((station + travel) / spacing), 0), len(lane) - 1)
    return approach(offset, lane[index], slope * max(travel, 0.0))


@inlined
def _least(first: float, last: float) -> float:
    """The least size of a value that moves from `first` to `last`."""
    return min(abs(first), abs(last)) if first * last > 0 else 0.0


@inlined
def _slowing_to(final: float, along: float, distance: float, decel: float) -> float:
    """The speed from which the robot slows to `final` while closing `distance` on someone who walks at `along`."""
    lag = decel * _REACTION_TIME
    closing = math.sqrt(lag * lag + max(final - along, 0.0) ** 2 + 2 * decel * max(distance, 0.0)) - lag
    return max(along + closing, final)
