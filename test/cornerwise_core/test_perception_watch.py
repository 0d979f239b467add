import math

import pytest

from cornerwise_core import Settings
from cornerwise_core.safety.perception_watch import PerceptionWatch

TOPICS = ("tracks", "blind_spots")
STRICT = Settings(overrides={"blind_spots.strict": True, "blind_spots.stride": 0.5})


def delivering(settings, topics=TOPICS):
    """Until the time 1."""
    watch = PerceptionWatch(settings, TOPICS)
    for step in range(11):
        for topic in topics:
            watch.receive(topic, step / 10, step / 10)
    return watch


def test_a_part_that_was_never_started_is_not_missed():
    watch = delivering(Settings(), ["tracks"])
    assert (watch.speed_limit(1.1), watch.warnings(1.1), watch.stop_reason(1.1)) == (math.inf, [], "")


def test_a_part_that_runs_but_delivers_nothing_is_lost():
    watch = delivering(Settings(), ["blind_spots"])
    watch.expect("tracks")
    assert watch.speed_limit(1.1) == 0.2
    assert watch.warnings(1.1) == ["people_tracker has sent no tracks; speed is held to 0.2 m/s"]


@pytest.mark.parametrize(("settings", "stops"), [(Settings(), False), (STRICT, True)])
def test_a_part_that_stops_is_lost_until_it_is_back(settings, stops):
    watch = delivering(settings)
    assert (watch.speed_limit(1.49), watch.stop_reason(1.49)) == (math.inf, "")
    assert (watch.speed_limit(1.51), bool(watch.stop_reason(1.51))) == (0.2, stops)
    for topic in TOPICS:
        watch.receive(topic, 5.0, 5.0)
    assert (watch.speed_limit(5.0), watch.stop_reason(5.0)) == (math.inf, "")


def test_strict_mode_needs_the_layer_even_if_it_was_never_started():
    assert "blind_spot_layer has sent no blind_spots" in delivering(STRICT, ["tracks"]).stop_reason(1.1)
