"""Arrays in which NaN marks what was not seen. What was never seen stays NaN, without a warning."""

import numpy as np

from core.arrays import Floats, Ints

SD_PER_MAD = 1.4826  # a normal distribution's standard deviation, over its median absolute deviation


def mean_of(values: Floats, axis: int | tuple[int, ...] | None = None, fewest: int = 1) -> Floats:
    counts = np.isfinite(values).sum(axis=axis)
    means: Floats = np.nansum(values, axis=axis) / np.where(counts >= fewest, counts, np.nan)
    return means


def quantile_of(values: Floats, share: float, axis: int) -> Floats:
    ranks = (share * (np.isfinite(values).sum(axis=axis, keepdims=True) - 1)).astype(int)
    return np.take_along_axis(np.sort(values, axis=axis), ranks, axis=axis).squeeze(axis)


def frames_at(times_s: Floats, moments_s: Floats) -> tuple[Ints, Floats]:
    """For any array of moments: the frame before each, and how much of the way to the next frame it lies."""
    place = np.interp(moments_s, times_s, np.arange(len(times_s)))
    before = np.minimum(place.astype(np.int64), len(times_s) - 2)
    return before, place - before


def sampled(times_s: Floats, values: Floats, moments_s: Floats) -> Floats:
    """Values [frames, ...] at any array of moments, each from the two frames around it."""
    before, late = frames_at(times_s, moments_s)
    late = late.reshape(late.shape + (1,) * (values.ndim - 1))
    samples: Floats = (1 - late) * values[before] + late * values[before + 1]
    return samples
