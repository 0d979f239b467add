import math

import numpy as np
import pytest

from benchmarks.people import real_scans
from cornerwise_core.costmap.obstacles import ObstacleLayer
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.maps import UNKNOWN
from people_tracker import Tracker
from people_tracker.leg_classifier import WEIGHTS_FILE, LegClassifier
from people_tracker.shape_features import FEATURES
from support.worlds import box, scan_of, wall_map
from training.legs import gradient

ROOM = box(-5, -5, 5, 5)


def legs(x, y, facing, apart=0.18, radius=0.06):
    return [(*Pose(x, y, facing).apply(np.array([0, side * apart / 2])), radius) for side in (-1, 1)]


def look(tracker, rng, discs, start=0.0):
    """The last of a few scans of things that stand still, and the tracks then."""
    for time in start + np.arange(0, 0.55, 0.1):
        scan = scan_of(ROOM, discs, time=time, rng=rng)
        tracks = tracker.update(scan, Pose())
    return scan, tracks


@pytest.fixture
def tracker_with_map():
    tracker = Tracker()
    tracker.set_map(wall_map(ROOM))
    return tracker


def test_someone_who_stands_is_covered_by_one_track_whichever_way_they_face(rng, tracker_with_map):
    for number, facing in enumerate(np.linspace(0, math.pi, 8, endpoint=False)):
        place = Pose(yaw=number).apply(np.array([1.0 + 0.35 * number, 0]))
        _, tracks = look(tracker_with_map, rng, legs(*place, number + facing), start=10.0 * number)
        assert len(tracks) == 1
        assert 0.5 < tracks.person_probabilities[0] < 0.9
        assert lengths(tracks.states[0, :2] - place) + 0.19 < tracks.radii[0] <= 0.3


def test_a_standing_track_takes_nothing_out_of_a_costmap(rng):
    scan, tracks = look(Tracker(), rng, legs(2, 0, 0))
    obstacles = ObstacleLayer(0.05, 4.0)
    obstacles.observe(scan, tracks)
    assert tracks.states[:, 2:].tolist() == [[0, 0]]
    assert len(obstacles.points) >= 4


def test_the_legs_of_a_table_are_not_a_person(rng):
    table = [*legs(2, 0, 0, apart=0.5, radius=0.025), *legs(2.5, 0.1, 0, apart=0.5, radius=0.025)]
    assert not look(Tracker(), rng, table)[1]


def test_a_round_body_may_be_a_person_only_where_a_map_shows_that_it_is_no_pillar(rng, tracker_with_map):
    assert not look(Tracker(), rng, [(3, 0, 0.22)])[1]
    assert look(tracker_with_map, rng, [(3, 0, 0.22), (0, 3, 0.12), (-3, 0, 0.4)])[1].person_probabilities == [0.5]


def test_a_round_thing_where_the_map_is_unknown_may_be_a_pillar(rng):
    prior = wall_map(ROOM)
    prior.cells[prior.cells == 0] = UNKNOWN
    tracker = Tracker()
    tracker.set_map(prior)
    assert not look(tracker, rng, [(3, 0, 0.22)])[1]


def test_someone_seen_walking_stays_a_person_for_as_long_as_they_stand(rng):
    tracker = Tracker()
    times = [*np.arange(0, 4, 0.1), *np.arange(4, 40, 0.6)]
    found = [tracker.update(scan_of(ROOM, [(2, min(time, 2) - 1, 0.2)], time=time, rng=rng)) for time in times]
    assert len({tuple(tracks.confirmed.ids) for tracks in found[5:]}) == 1
    assert found[-1].confirmed.states == pytest.approx(np.array([[2, 1, 0, 0]]), abs=0.03)


def test_real_people_are_found_by_shape_in_scans_left_out_of_training(shared):
    tracker = Tracker()
    scans = [(scan, labels) for scan, labels in real_scans.walking_legs("legs_2") if len(labels)]
    near = [(scan, labels[0]) for scan, labels in scans if lengths(labels[0]) < 4]
    found = [(lengths(real_scans.held_still(tracker, scan) - leg) < 0.4).any() for scan, leg in near[::2]]
    assert np.mean(found) >= 0.6


def test_the_shipped_weights_are_for_todays_features():
    assert WEIGHTS_FILE.read_text().splitlines()[1].split() == ["#", *FEATURES, "bias", "output"]
    assert LegClassifier.load().units.shape[1] == len(FEATURES) + 2


def test_the_training_gradient_agrees_with_finite_differences(rng):
    units = rng.normal(size=(4, 5))
    features = rng.normal(size=(20, 3))
    labels = rng.random(20) < 0.5

    def loss(units):
        return np.logaddexp(0, np.where(labels, -1, 1) * LegClassifier(units).log_odds(features)).mean()

    steps = 1e-6 * np.eye(units.size).reshape(-1, *units.shape)
    expected = [(loss(units + step) - loss(units - step)) / 2e-6 for step in steps]
    assert gradient(units, features, labels).ravel() == pytest.approx(expected, abs=1e-6)
