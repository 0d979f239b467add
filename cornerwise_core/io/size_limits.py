"""Size limits on every input. Each is far above real use, and is listed in docs/limits.md."""

from typing import NamedTuple

from cornerwise_core.errors import Code, InputError, NavigationError


class Limit(NamedTuple):
    maximum: int
    unit: str

    def __str__(self) -> str:
        return f"{self.maximum:,} {self.unit}"

    def check(self, amount: float, subject: object, code: Code | None = None) -> None:
        """If `amount` is over the limit, raise InputError, or NavigationError when a `code` is given."""
        if not amount <= self.maximum:
            message = f"{subject} is over the limit of {self}"
            raise InputError(message) if code is None else NavigationError(code, message)


MAP_CELLS = Limit(100_000_000, "cells")
PATH_LENGTH = Limit(100_000, "m")
PATH_POINTS = Limit(5_000_000, "points")
WAYPOINTS = Limit(2_000, "poses")
OUTLINE_CORNERS = Limit(1_000, "corners")

FILE_SIZE = Limit(20_000_000, "bytes")
TRACE_SIZE = Limit(500_000_000, "bytes")
LOG_LINE = Limit(10_000_000, "characters")
BAG_RECORD = Limit(500_000_000, "bytes")
ROUTE_TEXT = Limit(100_000, "characters")
YAML_DEPTH = Limit(32, "levels")
YAML_ALIASES = Limit(1_000_000, "characters")
MAGNITUDE = Limit(10**12, "in magnitude")

SCENARIOS = Limit(10_000, "scenarios")
NAME_SIZE = Limit(200, "bytes")
RUN_TIME = Limit(86_400, "s")
WALLS = Limit(100_000, "segments")
OBSTACLES = Limit(10_000, "obstacles")
PEOPLE = Limit(2_000, "people")
FIXED_SENSORS = Limit(100, "sensors")
ROUGH_STRIPS = Limit(100, "strips")
ZONES = Limit(100, "zones")
LASER_BEAMS = Limit(100_000, "beams")
SENSOR_RANGE = Limit(1_000, "m")

DEPTH_PIXELS = Limit(20_000_000, "pixels")
CLOUD_POINTS = Limit(10_000_000, "points")
TRACKS = Limit(1_000, "tracks")
