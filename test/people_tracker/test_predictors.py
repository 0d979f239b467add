import numpy as np
import pytest

from people_tracker.predictors import class_ratio_shift, constant_velocity, grey


def test_grey_prediction_equals_the_thesis_equations_worked_one_by_one(rng):
    for _ in range(20):
        series = 10 + np.cumsum(rng.normal(0.3, 0.2, 6))
        totals = np.cumsum(series)
        (a, b), *_ = np.linalg.lstsq(np.column_stack([-(totals[1:] + totals[:-1]) / 2, np.ones(5)]), series[1:])
        expected = np.diff((series[0] - b / a) * np.exp(-a * np.arange(5, 9)))
        assert grey(np.column_stack([series, series])[None], 3)[0, :, 0] == pytest.approx(expected)


def test_the_shift_makes_any_series_pass_the_class_ratio_test(rng):
    series = rng.normal(0, 3, (200, 5))
    shifted = series + class_ratio_shift(series)[:, None]
    ratios = shifted[:, :-1] / shifted[:, 1:]
    assert ratios.min() > 0.716531310  # table 4.1
    assert ratios.max() < 1.395612425
    assert class_ratio_shift(np.array([1.01, 1.02, 1.03, 1.04])) == 0


@pytest.mark.parametrize("predict", [constant_velocity, grey])
@pytest.mark.parametrize("place", [(0.0, 0.0), (-3.0, 7.0)])
def test_someone_standing_stays_put(predict, place):
    assert predict(np.tile(place, (1, 4, 1)), 2) == pytest.approx(np.tile(place, (1, 2, 1)))
