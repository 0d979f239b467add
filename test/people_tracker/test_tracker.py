import runpy

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, lengths
from cornerwise_sim.simulation import Simulation
from people_tracker import Tracker
from support.paths import ROOT
from support.worlds import box, scan_of, scenario, wall_map

ROOM = box(-5, -5, 5, 5)


def watch(rng, people, seconds, walls=ROOM, robot=lambda time: Pose(), **overrides):
    """The tracks at each scan. `people` gives rows of x, y, radius for a time."""
    tracker = Tracker(Settings(overrides=overrides))
    times = np.arange(0, seconds + 0.01, 0.1)
    return [tracker.update(scan_of(walls, people(time), robot(time), time, rng=rng)) for time in times]


def id_near(tracks, *place):
    distances = lengths(tracks.states[:, :2] - place)
    assert distances.min() < 0.2
    return tracks.ids[distances.argmin()]


# Grey prediction fits an exponential, so it runs ahead of a steady walker.
@pytest.mark.parametrize(("predictor", "speed"), [("constant_velocity", 1.0), ("grey", 1.45)])
def test_a_walker_is_found_from_a_robot_that_drives_and_turns(rng, predictor, speed):
    def robot(time):
        return Pose(0.5 * time, 0, time)

    found = watch(rng, lambda t: [(3, t - 2, 0.22), (2, 3, 0.2)], 3, robot=robot, **{"tracker.predictor": predictor})
    assert len(found[3]) == 1
    assert found[-1].states == pytest.approx(np.array([[3, 1, 0, speed]]), abs=0.05)
    assert (np.linalg.eigvalsh(found[-1].covariances) > 0).all()


def test_walls_and_furniture_sliding_into_view_are_not_people(rng):
    walls = [*ROOM, *box(0, 1, 1, 3), *box(2, -2, 2.4, -1), [-2, 1, -1.5, 1]]
    legs = [(x, y, 0.03) for x in (-1, -0.6) for y in (-1.5, -1.1)]
    found = watch(rng, lambda _: [*legs, (3, 2, 0.2)], 10, walls, lambda t: Pose(0.65 * t - 3, 0, np.sin(t)))
    assert not any(found)


def test_someone_on_the_seam_of_a_full_circle_is_one_person(rng):
    found = watch(rng, lambda t: [(-2, t - 1, 0.22)], 2)
    assert {tuple(tracks.ids) for tracks in found[3:]} == {tuple(found[-1].ids)}
    assert len(found[-1]) == 1


def test_identities_survive_a_crossing_and_a_pillar(rng):
    found = watch(rng, lambda t: [(3, t - 3, 0.2), (3.5, 3 - t, 0.2)], 6, [*ROOM, *box(1.5, 0.7, 1.7, 1.1)])
    assert id_near(found[10], 3, -2) == id_near(found[60], 3, 3) != id_near(found[60], 3.5, -3)
    assert id_near(found[30 - 4], 3.5, 0.4) == id_near(found[60], 3.5, -3)


def test_two_who_walk_shoulder_to_shoulder_are_two(rng):
    tracks = watch(rng, lambda t: [(4 - t, -0.2, 0.2), (4 - t, 0.2, 0.2)], 2)[-1]
    assert sorted(tracks.states.tolist(), key=lambda state: state[1]) == pytest.approx(
        np.array([[2, -0.2, -1, 0], [2, 0.2, -1, 0]]), abs=0.1
    )


def test_someone_who_stops_stays_a_track_and_someone_who_vanishes_does_not(rng):
    found = watch(rng, lambda t: [(2, min(t, 3) - 2, 0.2)] if t < 5 else [], 5.6)
    assert found[49].states == pytest.approx(np.array([[2, 1, 0, 0]]), abs=0.05)
    assert len(found[-1]) == 0


def test_two_swinging_legs_are_one_person():
    person = {"radius": 0.2, "path": [[0, 2.5, 0.5], [3, 4.9, 3.5]]}
    simulation = Simulation(scenario(people=[person]), Settings(overrides={"sim.legs": True}))
    tracker = Tracker()
    found = []
    while simulation.time < 2.5:
        found.append(tracker.update(simulation.scan()))
        simulation.step()
        simulation.step()
    assert {tuple(tracks.ids) for tracks in found[6:]} == {tuple(found[-1].ids)}
    assert np.mean([tracks.states[0, 2:] for tracks in found[10:]], axis=0) == pytest.approx([0.8, 1.0], abs=0.1)


def test_a_late_detection_from_the_building_and_the_lasers_own_are_one_track(rng):
    tracker = Tracker()
    ids = set()
    for time in np.arange(0, 4, 0.1):  # behind the wall until 2 s
        tracker.update(scan_of([*ROOM, [1, 0, 1, 5]], [(3, 2 - time, 0.2)], time=time, rng=rng))
        tracks = tracker.fuse(time - 0.2, np.array([[3, 2.2 - time]]) + rng.normal(0, 0.05, 2))
        ids |= set(tracks.ids)
    assert len(ids) == 1
    assert tracks.states[0] == pytest.approx([3, -1.9, 0, -1], abs=0.12)


def test_a_clock_that_jumps_back_starts_afresh(rng):
    tracker = Tracker()
    counts = [
        len(tracker.update(scan_of(ROOM, [(2, time % 100, 0.2)], time=time)))
        for time in [*np.arange(100, 101, 0.1), 0.0]
    ]
    assert counts[-2:] == [1, 0]


def test_a_real_person_is_followed_outdoors(shared):
    share, changes = runpy.run_path(str(ROOT / "benchmarks/people/tracker.py"))["following"](2000)
    assert share >= 0.96
    assert changes <= 2


def test_past_the_limit_the_nearest_are_kept_and_it_says_so(caplog):
    tracker = Tracker()
    crowd = np.argwhere(np.ones((40, 20))) * 2.0
    tracker.fuse(0.0, -5 - crowd)
    tracks = tracker.fuse(0.1, crowd)
    assert np.sort(lengths(tracks.states)) == pytest.approx(np.sort(lengths(np.vstack([crowd, -5 - crowd])))[:1000])
    assert "1600 things to track; only the nearest 1000" in caplog.text
    with pytest.raises(InputError, match="1,001 people is over the limit of 1,000"):
        tracker.fuse(0.2, np.zeros((1001, 2)))


def test_still_things_stay_still_when_localisation_jumps(rng):
    tracker = Tracker()
    walls = [*ROOM, *box(1, 1, 1.4, 1.4), *box(2, -2, 2.3, -1.7)]
    tracker.set_map(wall_map(walls))
    for time in np.arange(0, 5, 0.1):
        scan = scan_of(walls, [(3, 1, 0.2)], Pose(0.5 * time - 1), time, rng=rng)
        assert not tracker.update(scan, Pose(0.5, -0.3, 0.2) if int(time) % 2 else Pose()).confirmed
