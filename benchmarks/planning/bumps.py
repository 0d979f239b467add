"""The ride governor in Miyata's bump trial."""

import numpy as np

from benchmarks.planning.wheelchair_trials import SAMPLE, BumpRun, bump_trial
from benchmarks.table import Table, median, percentiles
from benchmarks.trials import on_every_core
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats
from flow_planner.comfort.weighting import Spectrum

LENGTH = 60.0  # m of bumps
SEATS = (1.5, "imu"), (1.5, "wheels"), (1.0, "imu"), (2.5, "imu"), (4.0, "imu")  # Hz, and what senses the ride
_WINDOW = 2000  # samples over which a_W is measured
_STRIDE = 100  # samples between windows
_UNGOVERNED_LENGTH = 20.0  # m of bumps


def bumps(first: int | None) -> Table:
    return Table(
        ["Seat", "a_W at 2 m/s", "Under 2.0 from", "Then, median and highest", "Limit", "Cuts, rises", "Lifted after"],
        on_every_core(lambda seat: _row(*seat), SEATS[:first]),
    )


def vibration(run: BumpRun) -> tuple[Floats, Floats, Floats]:
    """The place at the start and at the end of each two seconds, and a_W over them."""
    firsts = np.arange(0, len(run.places) - _WINDOW, _STRIDE)
    levels = [Spectrum.of(run.seat_accels[first : first + _WINDOW], SAMPLE).vertical() for first in firsts]
    return run.places[firsts], run.places[firsts + _WINDOW], np.array(levels)


def _row(frequency: float, source: str) -> list[str]:
    seat = {"sim.seat.frequency": frequency, "wheels.seat_frequency": frequency, "ride.source": source}
    starts, ends, levels = vibration(bump_trial(Settings(overrides=seat), _UNGOVERNED_LENGTH, governed=False))
    row = [
        f"{frequency:g} Hz{', from wheel effort' if source == 'wheels' else ''}",
        median(levels[(starts > 2) & (ends < _UNGOVERNED_LENGTH)]),
    ]
    starts, ends, levels = vibration(run := bump_trial(Settings(overrides=seat), LENGTH))
    settled = starts[levels >= 2].max(initial=0)
    limits = run.limits[run.places < LENGTH]
    row += [f"{settled:.1f} m", percentiles(levels[(starts > settled) & (ends < LENGTH)], [50, 100])]
    if np.isinf(limits).all():
        return [*row, "none", "", ""]
    changes = f"{(limits[1:] < limits[:-1]).sum()}, {(limits[1:] > limits[:-1]).sum()}"
    return [*row, f"{limits[-1]:.2f} m/s", changes, f"{run.places[np.isfinite(run.limits)].max() - LENGTH:.1f} m"]
