"""The whole stack does a scenario's job."""

import numpy as np

from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_sim.simulation import Outcome
from support.worlds import box, scenario


def test_it_keeps_to_the_zones_and_waits_at_the_stop():
    world = scenario(
        goal=(4.5, 2),
        stops=[{"position": [3.5, 2], "heading": 0.5, "wait": 1.5}],
        keep_out=[{"polygon": [[2, 1.8], [2.4, 1.8], [2.4, 4], [2, 4]]}],
        speed_zones=[{"polygon": [[3.8, 0], [6, 0], [6, 4], [3.8, 4]], "max_speed": 0.25}],
    )
    run = simulate(world)
    trace = run.trace
    at_stop = (
        (np.abs(trace.speeds) < 0.01) & (np.abs(trace.yaws - 0.5) < 0.1) & (np.abs(trace.points[:, 0] - 3.5) < 0.25)
    )
    assert run.outcome is Outcome.ARRIVED
    assert 1.5 <= 0.05 * at_stop.sum() < 3
    assert trace.points[np.abs(trace.points[:, 0] - 2.2) < 0.2, 1].max() < 1.8 - 0.178
    assert trace.speeds[trace.points[:, 0] > 3.8].max() < 0.275


def test_a_note_names_the_stop_that_the_navigator_gave_up_on():
    world = scenario(walls=[*box(0, 0, 6, 4), [3, 0, 3, 4]], goal=(2, 2), stops=[{"position": [5, 2]}], time_limit=1)
    run = simulate(world, Settings(overrides={"navigator.recoveries": 0}))
    assert run.note.startswith("on the way to stop 1, ")
    assert 0 <= run.gave_up_at < 1


def test_a_note_tells_of_a_success_that_missed():
    world = scenario(stops=[{"position": [1.4, 2]}], time_limit=1)
    run = simulate(world, Settings(overrides={"goal_checker.xy_goal_tolerance": 0.5}))
    assert (run.outcome, run.note) == (Outcome.OUT_OF_TIME, "it reported success 0.400 m from stop 1")
