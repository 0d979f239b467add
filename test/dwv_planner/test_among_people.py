"""Single cycles of the local planner, told where people are."""

import numpy as np
import pytest

from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from cornerwise_sim.scenarios.loader import load_scenarios
from dwv_planner import Controller
from support.paths import ROOT
from support.worlds import scan_of, scenario

CORRIDOR = [[-9, 0.4, 1.2, 0.4], [-9, -0.4, 1.2, -0.4]]


def choose(*people, walls=(), speed=0.5, fov=2 * np.pi, preset="default", **overrides):
    """By the sampling planner, unless `manners.enabled` is given."""
    controller = Controller(Settings(preset, {"manners.enabled": False} | overrides))
    states = np.array(people, float).reshape(-1, 4)
    count = len(people)
    controller.surroundings.people = Tracks(0.0, np.arange(count), states, np.zeros((count, 4, 4)), np.full(count, 0.2))
    controller.surroundings.observe(scan_of(walls, fov=fov))
    controller.follow(Path(np.array([[0.0, 0], [6, 0]])))
    controller.step(0.0, Pose(), Twist(speed, 0.0))
    return controller.choice


@pytest.mark.parametrize("outline", ["[]", "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"])
def test_gaps_to_people_equal_the_plain_formula(rng, outline):
    people = np.column_stack([rng.uniform(-2, 2, (8, 2)), rng.uniform(-0.4, 0.4, (8, 2))])
    candidates = choose(*people, **{"robot.footprint": outline}).candidates
    assert len(candidates) >= 1000
    future = people[:, :2] + (candidates.scene.times + 0.05)[:, None, None] * people[:, 2:]
    offsets = (future[None] - candidates.points[:, :, None]) @ [1, 1j] * np.exp(-1j * candidates.yaws[..., None])
    beyond = np.stack([np.abs(offsets.real) - 0.3, np.abs(offsets.imag) - 0.2], axis=-1)
    to_box = lengths(np.maximum(beyond, 0)) + np.minimum(beyond.max(axis=-1), 0)
    expected = (np.abs(offsets) - 0.178 if outline == "[]" else to_box).min(axis=2) - 0.2
    assert np.abs(candidates.people_gaps - expected)[expected < 0.45].max() < 1e-4


def test_rolled_out_poses_are_the_integral_of_their_velocities():
    candidates = choose((2, 0, -0.5, 0)).candidates
    speeds, rates = (
        (values[:, 1:] + values[:, :-1]) / 2 * 0.1 for values in (candidates.speeds, candidates.turn_rates)
    )
    moves = speeds * np.exp(1j * (np.cumsum(rates, axis=1) - rates / 2))
    assert (
        np.abs(np.cumsum(moves, axis=1) - (candidates.points[:, 1:] - candidates.points[:, :1]) @ [1, 1j]).max() < 1e-4
    )


def test_it_waits_for_someone_to_cross_and_then_goes():
    speeds = choose((1.6, 1.6, 0, -0.8), walls=CORRIDOR).chosen[:, 3]
    assert speeds[:25].min() < 0.35
    assert speeds[-1] > 0.5


def test_it_dodges_someone_head_on_and_leaves_more_room_the_faster_they_are():
    slow, fast = (choose((2 + 2 * speed, 0, -speed, 0)) for speed in (0.2, 1.2))
    assert 0.05 < slow.candidates.people_gaps[slow.best].min() < fast.candidates.people_gaps[fast.best].min()


def test_with_no_free_candidate_it_still_does_the_least_harm_where_dwv_gives_up():
    trapped = {"walls": CORRIDOR, "speed": 0.3}
    assert choose((1.1, 0, -1, 0), **trapped, preset="paper").best is None
    assert choose((1.1, 0, -1, 0), **trapped).chosen[1:8, 3].tolist() == pytest.approx(
        [0.2, 0.1, 0, -0.1, -0.2, -0.3, -0.3], abs=0.06
    )


def test_it_reverses_only_into_space_that_it_has_seen():
    all_round, forwards = (choose((1.1, 0, -0.3, 0), walls=CORRIDOR, speed=0.0, fov=fov) for fov in (2 * np.pi, 3.0))
    assert all_round.candidates.reversed_by[all_round.allowed].max() > 0.3
    assert forwards.candidates.reversed_by[forwards.allowed].max() == 0


def test_someone_is_expected_round_a_corner_and_along_a_wall_but_not_round_a_post():
    def ends(walls):
        prediction = choose((1.5, 2.5, 0, -1.0), walls=walls).candidates.scene.prediction
        return prediction.discs[-1, : prediction.counts[-1], :2]

    assert lengths(ends([[-5, 1, 1, 1], [1, 1, 1, 5]]) - [-0.7, 0.5]).min() < 0.5
    assert np.sort(ends([[-5, -0.6, 9, -0.6]])[:, 0]) == pytest.approx([0.25, 1.5, 2.75], abs=0.2)
    assert len(ends([[1, 0.95, 1.05, 1]])) == 1


def test_it_keeps_to_one_side_of_someone_dead_ahead():
    person = {"radius": 0.22, "path": [[0, 5.5, 2], [10, 0.5, 2]]}
    run = simulate(scenario(people=[person]))
    aside = run.trace.points[:, 1] - 2
    assert run.outcome.value == "arrived"
    assert min(aside.max(), -aside.min()) < 0.1


def test_a_users_critic_in_one_small_file(tmp_path):
    (tmp_path / "keep_right.py").write_text(
        "def cost(candidates):\n    return 5 * candidates.points[:, :, 1].mean(axis=1)\n"
    )
    assert choose(**{"critics.plugins": str(tmp_path / "keep_right.py"), "manners.enabled": True}).chosen[-1, 1] < -0.2


@pytest.mark.parametrize("people", [[], [(5, 1.5, -0.5, 0)]], ids=["alone", "in company"])
def test_the_manuals_critic_keeps_right_of_the_path(tmp_path, people):
    code = (ROOT / "docs/crowds.md").read_text().split("```python")[1].split("```")[0]
    (tmp_path / "keep_right.py").write_text(code)
    choice = choose(*people, **{"critics.plugins": str(tmp_path / "keep_right.py"), "manners.enabled": True})
    assert -0.6 < choice.chosen[15:, 1].mean() < -0.25
    assert choice.candidates.path_offsets == pytest.approx(choice.candidates.points[..., 1])
    assert len(choice.candidates.people) == len(people)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def cost(:", "SyntaxError"),
        ("x = 1", "has no function 'cost'"),
        ("def cost(c): return 1", "shape"),
        ("def cost(c): 1/0", "ZeroDivisionError"),
    ],
)
def test_a_bad_critic_is_named(tmp_path, text, cause):
    (tmp_path / "bad.py").write_text(text)
    with pytest.raises(InputError, match=f"bad.py.*{cause}"):
        choose(**{"critics.plugins": str(tmp_path / "bad.py")})


def test_published_dwv_crosses_case_s2_and_dwa_does_not():
    (world,) = load_scenarios(ROOT / "worlds/kobayashi_crowds.yaml", only="case_s2")
    overrides = {"sim.true_tracks": True, "blind_spots.enabled": False}
    assert [simulate(world, Settings(preset, overrides)).outcome.value for preset in ("paper", "plain")] == [
        "arrived",
        "hit a person",
    ]
