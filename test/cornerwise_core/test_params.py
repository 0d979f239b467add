from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornerwise_core.config.params import Group, Settings, param
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, InputError


@dataclass(frozen=True)
class Example(Group):
    prefix = "example."

    speed: float = param(1.0, "", "m/s", (0, 5), paper=2.0)
    count: int = param(3, "", "", (1, 9))
    on: bool = param(True, "", plain=False)
    ways: tuple[str, ...] = param(("left",), "", choices=("left", "right"))


def test_an_override_beats_the_preset_which_beats_the_default():
    assert Settings()[Example] == Example(1.0, 3, True)
    assert Settings("plain")[Example] == Example(1.0, 3, False)
    assert Settings("paper")[Example].speed == 2.0
    assert Settings("paper", {"example.speed": 4})[Example].speed == 4.0


def test_values_take_the_parameters_own_type():
    group = Example(speed="1e-2", count=4.0, on="False", ways="RIGHT")
    assert (group.speed, group.count, group.on, group.ways) == (0.01, 4, False, ("right",))
    assert isinstance(group.count, int)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"speed": 6}, "example.speed is 6; expected a number from 0 to 5 m/s"),
        ({"speed": float("nan")}, "from 0 to 5"),
        ({"speed": True}, "from 0 to 5"),
        ({"count": 2.5}, "a whole number from 1 to 9"),
        ({"on": "maybe"}, "true or false"),
        ({"ways": ["up"]}, "a list of left, right"),
    ],
)
def test_a_bad_value_is_refused_with_what_is_accepted(values, message):
    with pytest.raises(InputError, match=message):
        Example(**values)


@given(st.floats(0, 5), st.floats(0, 2))
def test_speed_to_stop_in_undoes_stopping_distance(speed, reaction):
    robot = RobotParams()
    assert robot.speed_to_stop_in(robot.stopping_distance(speed, reaction), reaction) == pytest.approx(speed, abs=1e-6)


def test_planning_through_poses_shifts_only_the_planners_codes():
    assert Code.NO_VALID_PATH.number(through_poses=True) == 308
    assert Code.INVALID_PATH.number(through_poses=True) == 103
    assert [Code.of(number) for number in (308, 208, 9000)] == [Code.NO_VALID_PATH, Code.NO_VALID_PATH, Code.NONE]


def test_a_misspelt_override_is_refused_by_the_group_that_it_was_meant_for():
    with pytest.raises(InputError, match=r"'example\.sped'; did you mean 'example\.speed'"):
        Settings(overrides={"example.sped": 2})[Example]
    assert Settings(overrides={"example.part.size": 2, "other.sped": 2})[Example] == Example()
