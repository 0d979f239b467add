"""ISO 2631-1 weighting, the two sources of vibration, and the governor."""

import math

import numpy as np
import pytest
from scipy import signal

from benchmarks.planning.wheelchair_trials import SAMPLE, bump_trial
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_sim.rough import RoughPatch, Seat, SeatParams
from cornerwise_sim.simulation import Outcome
from flow_planner import Governor
from flow_planner.comfort.params import RideParams
from flow_planner.comfort.sensing import Accelerometer
from flow_planner.comfort.weighting import Spectrum, horizontal_weight, vertical_weight
from support.worlds import box, scenario

# ISO 2631-1, table 3: a thousand times the weight of each third-octave band from 0.1 to 400 Hz.
# Copies of it give 212 for Wd at 10 Hz, which is off the standard's curve; the bands on either side imply 202.
WK = """31.2 48.6 79.0 121 182 263 352 418 459 477 482 484 494 531 631 804 967 1039 1054 1036 988 902 768 636 513 405
    314 246 186 132 88.7 54.0 28.5 15.2 7.90 3.98 1.95"""
WD = """62.4 97.3 158 243 365 530 713 853 944 992 1011 1008 968 890 776 642 512 409 323 253 202 161 125 100 80.0 63.2
    49.4 38.8 29.5 21.1 14.1 8.63 4.55 2.43 1.26 0.64 0.31"""
BANDS = np.outer([0.1, 1, 10, 100], [1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8]).ravel()[:37]
FAST = Settings(overrides={"robot.max_speed": 2.0})


@pytest.mark.parametrize(("weight", "table"), [(vertical_weight, WK), (horizontal_weight, WD)], ids=["Wk", "Wd"])
def test_the_weights_are_the_standards(weight, table):
    assert 1000 * weight(BANDS) == pytest.approx(np.array(table.split(), float), rel=0.01)


@pytest.mark.parametrize("rate", [100, 1000])
def test_sines_on_top_of_gravity_give_their_weighted_rms(rate):
    times = np.arange(0, 4, 1 / rate)
    samples = 9.81 + 2 * np.sin(math.tau * 6.3 * times) + 3 * np.cos(math.tau * 1.6 * times)
    assert Spectrum.of(samples, 1 / rate).vertical() == pytest.approx(math.hypot(2 * 1.054, 3 * 0.494) / 2**0.5, 0.01)


def test_the_prediction_for_another_speed_is_what_the_same_ground_then_gives():
    def felt(speed):
        return Spectrum.of(speed**2 * np.sin(math.tau * speed * np.arange(0, 8, 0.002) / 0.4), 0.002)

    assert felt(2.0).vertical(0.5) == pytest.approx(felt(1.0).vertical(), rel=0.01)


def test_the_accelerometer_finds_up_however_it_is_mounted():
    up = np.array([0.6, 0, -0.8])
    forwards = np.array([0.8, 0, 0.6])
    meter = Accelerometer()
    for time in np.arange(0, 5, 0.01):
        lift = math.sin(20 * time)
        found = meter.vertical(time, (9.81 + lift) * up + 2 * math.sin(31 * time) * forwards)
    assert found == pytest.approx(9.81 + lift, abs=0.02)


def test_the_simulated_seat_agrees_with_its_transfer_function():
    patch = RoughPatch(1j, 21j, 1.0, 0.05, 0.9)
    params = SeatParams(noise=0.0)
    places = 1.5j * np.arange(0, 8, SAMPLE)
    seat = Seat([patch], params, 0j)
    felt = np.array([seat.ride_to(place, SAMPLE)[2] for place in places])
    lifts = np.sqrt(np.maximum(0.31**2 - ((places.imag - 1 + 0.45) % 0.9 - 0.45) ** 2, 0.26**2)) - 0.26
    rate = math.tau * params.frequency
    damping = 2 * params.damping * math.tau * params.frequency
    heights = signal.lsim(([damping, rate**2], [1, damping, rate**2]), lifts, places.imag / 1.5)[1]
    expected = Spectrum.of(np.diff(heights, 2)[2000:] / SAMPLE**2, SAMPLE).vertical()
    assert Spectrum.of(felt[2000:], SAMPLE).vertical() == pytest.approx(expected, rel=0.02)
    assert patch.lift(0.6 + 1j, 0.26) == patch.lift(22j, 0.26) == 0


@pytest.mark.parametrize("source", ["imu", "wheels"])
def test_in_the_bump_trial_the_speed_falls_holds_and_comes_back(source):
    run = bump_trial(Settings(overrides={"ride.source": source}), 20.0)
    firsts = np.flatnonzero((run.places > 0) & (run.places < 17))[::200]
    levels = np.array([Spectrum.of(run.seat_accels[first : first + 2000], SAMPLE).vertical() for first in firsts])
    settled = levels[run.places[firsts] > 6]
    assert levels[0] > 2.2
    assert 1.0 < settled.min() <= settled.max() < 2.0
    assert len(set(run.limits[(run.places > 8) & (run.places < 20)])) == 1
    assert run.speeds[-1] == pytest.approx(2.0, abs=0.01)


def govern(ground, seconds, stop=(0, 0)):
    """The limits over time, for a robot that obeys at once. `ground` gives the acceleration at a place and speed."""
    governor = Governor(FAST)
    place = 0.0
    limits = []
    for time in np.arange(0, seconds, 0.01):
        speed = 0.0 if stop[0] <= time < stop[1] else min(governor.limit, 2.0)
        place += speed * 0.01
        governor.feel(time, ground(place, speed), speed)
        limits.append(governor.limit)
    return np.array(limits)


def washboard(place, speed):
    return 2 * speed**2 * math.sin(20 * place)


def test_it_does_not_hunt_on_ground_that_is_calm_just_below_the_speed_that_shakes():
    limits = govern(lambda place, speed: (5 if speed > 1.5 else 1) * math.sin(20 * place), 40)
    assert limits[-1] < 1.5
    assert len(set(limits[500:])) == 1


def test_a_stop_on_rough_ground_does_not_lift_the_limit():
    assert len(set(govern(washboard, 30, stop=(8, 25))[500:])) == 1


def test_milder_ground_raises_the_limit_only_part_way():
    limits = govern(lambda place, speed: washboard(place, speed) * (1 if place < 10 else 0.35), 30)
    assert limits[500] * 1.3 < limits[-1] < 2.0


def test_bad_readings_and_a_clock_that_jumps_back_do_no_harm():
    governor = Governor(FAST)
    for time in [*np.arange(100, 103, 0.01), *np.arange(0, 3, 0.01)]:
        shaking = washboard(time, 2) if time < 3 else 0.0
        governor.feel(time, math.nan if round(time * 100) % 50 == 0 else 9.81 + shaking, 2.0)
    assert governor.limit < 1.5


def test_thresholds_that_would_hunt_are_refused():
    with pytest.raises(InputError, match=r"calm_vibration is 1; expected at most 0\.7"):
        RideParams(max_vibration=1.0)


def test_the_whole_stack_slows_on_a_scenarios_rough_patch():
    rough = [{"from": [5, 2], "to": [17, 2], "width": 4, "height": 0.05, "spacing": 0.9}]
    robot = {"max_speed": 2.0, "max_accel": 2.0}
    run = simulate(scenario(goal=(30, 2), walls=box(0, 0, 32, 4), robot=robot, rough=rough))
    places = run.trace.points[:, 0]
    speeds = run.trace.speeds
    assert run.outcome == Outcome.ARRIVED
    assert speeds[(places > 13) & (places < 17)].max() < 1.35
    assert speeds[places > 20].max() > 1.8


@pytest.mark.parametrize(
    ("change", "cause"), [({"to": [1, 1]}, "same place"), ({"spacing": 0}, "above 0"), ({"hight": 1}, "'height'")]
)
def test_a_bad_rough_patch_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        scenario(rough=[{"from": [1, 1], "to": [3, 1], "width": 1, "height": 0.02, "spacing": 0.5, **change}])
