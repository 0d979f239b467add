"""Runs the tracker and the blind-spot layer over recorded data."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from blind_spot_costmap import BlindSpotLayer
from cornerwise.replay.reading import Reading
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.tracks import Tracks
from people_tracker import Tracker


class PerceptionResult(NamedTuple):
    time: float  # from the first reading
    scan: Scan
    people: Tracks
    blind_spots: BlindSpots


def perceive(readings: Iterable[Reading], settings: Settings) -> Iterator[PerceptionResult]:
    tracker = Tracker(settings)
    layer = BlindSpotLayer(settings)
    tracked = settings[FrameAndTopicParams].tracked_layer
    people = Tracks()
    began = None
    footprint = settings[RobotParams].shape
    for data, robot in readings:
        began = data.time if began is None else began
        if isinstance(data, Cloud):
            spots, slices = layer.update_depth(data, robot, people)
            if not slices:
                continue
            scan = slices[0]
            people = tracker.update(scan) if scan.layer is tracked else people
        else:
            scan = data.without_body(footprint, robot)
            people = tracker.update(scan)
            spots = layer.update(scan, people)
        yield PerceptionResult(data.time - began, scan, people, spots)
