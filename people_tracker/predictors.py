"""Where people will be, from where they have been. Pasts and futures are [person, step, xy], evenly spaced in time."""

import math

import numpy as np

from cornerwise_core.geometry import Floats

_EXTRA_SHIFT = 1  # m beyond the least shift, as in the thesis's example


def constant_velocity(past: Floats, steps: int) -> Floats:
    return past[:, -1:] + np.arange(1, steps + 1)[:, None] * (past[:, -1:] - past[:, -2:-1])


def grey(past: Floats, steps: int) -> Floats:
    """Miyata's GM(1,1), section 4.2, on each coordinate. It needs at least four samples."""
    series = np.moveaxis(past, 1, -1)
    shift = class_ratio_shift(series)[..., None]
    series = series + shift
    totals = np.cumsum(series, axis=-1)  # eq. 4.1
    means = (totals[..., 1:] + totals[..., :-1]) / 2  # eq. 4.9
    values = series[..., 1:]
    centred = means - means.mean(axis=-1, keepdims=True)
    decay = -(centred * values).sum(axis=-1, keepdims=True) / (centred**2).sum(axis=-1, keepdims=True)  # eq. 4.12
    inflow = (values + decay * means).mean(axis=-1, keepdims=True)
    # Eqs. 4.13 and 4.14 together, in a form that is finite for someone standing still.
    growth = np.divide(np.expm1(decay), decay, out=np.ones_like(decay), where=decay != 0)
    future = (inflow - decay * series[..., :1]) * growth * np.exp(-decay * (series.shape[-1] + np.arange(steps)))
    return np.moveaxis(future - shift, -1, 1)


def class_ratio_shift(series: Floats) -> Floats:
    """What to add to each series so that it passes the class-ratio test (eq. 4.3); 0 if it already does."""
    bound = math.exp(2 / (series.shape[-1] + 1))
    low = np.minimum(series[..., 1:], series[..., :-1])
    high = np.maximum(series[..., 1:], series[..., :-1])
    needed = ((high - bound * low) / (bound - 1)).max(axis=-1)
    return np.where(needed < 0, 0.0, needed + _EXTRA_SHIFT)
