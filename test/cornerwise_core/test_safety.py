import pytest

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.safety.timing import FaultTimeout, RateMonitor


def beating(times):
    pulse = RateMonitor()
    for time in times:
        pulse.tick(time)
    return pulse


@pytest.mark.parametrize("period", [0.025, 0.1, 0.18])
def test_a_pulse_is_late_a_grace_after_its_own_period(period):
    pulse = beating(period * step for step in range(11))
    assert not pulse.is_overdue(11 * period + 0.149, 0.15)
    assert pulse.is_overdue(11 * period + 0.151, 0.15)


def test_reading_messages_unevenly_does_not_lengthen_their_period():
    pulse = RateMonitor()
    for step, read_at in enumerate([0.0, 0.15, 0.2, 0.35, 0.4, 0.55]):
        pulse.tick(read_at, stamp=0.1 * step)
    assert pulse.period == pytest.approx(0.1)


def test_an_outage_does_not_excuse_the_next():
    assert beating([0, 0.1, 0.2, 0.3, 9.0, 9.1]).is_overdue(9.4, 0.15)


def test_what_was_never_heard_or_comes_from_the_future_is_late():
    assert RateMonitor().is_overdue(0.0, 60)
    assert beating([100, 100.1]).is_overdue(5.0, 0.15)


def test_a_rewind_gives_no_negative_age():
    pulse = beating([100, 100.1])
    assert pulse.describe(102.6) == "heard 2.5 s ago"
    assert pulse.describe(100.1 - 1e-9) == "heard 0.0 s ago"
    assert pulse.describe(5.0) == "heard before the clock went back"


def test_patience_runs_out_only_on_an_unbroken_fault():
    patience = FaultTimeout(2.0)
    fault = NavigationError(Code.CONTROLLER_TIMED_OUT, "no scan")
    patience.raise_if_expired(fault, 0.0)
    patience.reset()
    patience.raise_if_expired(fault, 1.0)
    patience.raise_if_expired(fault, 2.9)
    with pytest.raises(NavigationError, match="no scan"):
        patience.raise_if_expired(fault, 3.0)
