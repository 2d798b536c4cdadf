"""95 % intervals, by resampling strides."""

import numpy as np
from scipy.special import stdtrit

from core.arrays import Floats
from core.result import Interval

_RESAMPLES = 1000
FEWEST_STRIDES = 3


def resampling_weights(strides: int, resamples: int = _RESAMPLES) -> Floats:
    """[resamples, strides]: each row weighs the strides as one draw with replacement does, and sums to 1."""
    return np.random.default_rng(0).multinomial(strides, np.full(strides, 1 / strides), resamples) / strides


def interval_around(value: float, resampled: Floats, strides: int, systematic_sd: float = 0.0) -> Interval | None:
    """Widened as Student's t is, since few strides understate their own spread."""
    if strides < FEWEST_STRIDES:
        return None
    scatter = stdtrit(strides - 1, 0.975) * resampled.std() * np.sqrt(strides / (strides - 1))
    half = float(np.hypot(scatter, 1.96 * systematic_sd))
    return value - half, value + half


def interval_of_mean(value: float, per_stride: Floats, systematic_sd: float = 0.0) -> Interval | None:
    per_stride = per_stride[np.isfinite(per_stride)]
    if len(per_stride) < FEWEST_STRIDES:
        return None
    return interval_around(value, resampling_weights(len(per_stride)) @ per_stride, len(per_stride), systematic_sd)
