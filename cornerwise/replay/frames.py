"""Runs perception over the readings of a log."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cornerwise.perception import Perception
from cornerwise.replay.reading import Reading
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Settings
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.tracks import Tracks


class ReplayFrame(NamedTuple):
    time: float  # s from the first reading
    scan: Scan
    people: Tracks
    blind_spots: BlindSpots


def perceive(readings: Iterable[Reading], settings: Settings) -> Iterator[ReplayFrame]:
    perception = Perception(settings)
    began = None
    for data, robot, sweep in readings:
        for time, pose in sweep:
            perception.add_odometry(time, pose)
        began = data.time if began is None else began
        seen = perception.update(data, robot)
        if seen.scans:
            yield ReplayFrame(data.time - began, seen.scans[0], seen.people, seen.blind_spots)
