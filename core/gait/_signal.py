"""A noisy series with gaps, as a smooth function of time."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from core.arrays import Floats

_RATE_HZ = 100.0
_THIRD_DIFFERENCE = (1.0, -3.0, 3.0, -1.0)


@dataclass(frozen=True)
class Signal:
    times_s: Floats  # evenly spaced
    values: Floats

    @classmethod
    def smoothed(cls, times_s: Floats, values: Floats, cutoff_hz: float) -> "Signal":
        """Whittaker's smoother: a zero-phase low-pass filter that takes uneven times and bridges NaN."""
        count = max(int((times_s[-1] - times_s[0]) * _RATE_HZ) + 2, 4)
        grid_s = times_s[0] + np.arange(count) / _RATE_HZ
        seen = np.isfinite(values)
        if seen.sum() < 4:
            return cls(grid_s, np.full(count, np.nan))
        position = (times_s[seen] - times_s[0]) * _RATE_HZ
        before, late = position.astype(int), position % 1
        bands = np.zeros((4, count))
        bands[0] = np.bincount(before, (1 - late) ** 2, count) + np.bincount(before + 1, late**2, count)
        bands[1] = np.bincount(before, late * (1 - late), count)
        target = np.bincount(before, (1 - late) * values[seen], count) + np.bincount(
            before + 1, late * values[seen], count
        )

        samples_per_node = len(times_s) / count
        stiffness = samples_per_node / (2 * np.sin(np.pi * cutoff_hz / _RATE_HZ)) ** 6
        for row, one in enumerate(_THIRD_DIFFERENCE):
            for band, other in enumerate(_THIRD_DIFFERENCE[row:]):
                bands[band, row : row + count - 3] += stiffness * one * other
        # A faint pull toward the straight line across a gap keeps long gaps from swinging wide.
        pull = 1e-4 * samples_per_node
        bands[0] += pull
        target += pull * np.interp(grid_s, times_s[seen], values[seen])
        return cls(grid_s, solveh_banded(bands, target, lower=True, check_finite=False))

    def at(self, times_s: Floats) -> Floats:
        return np.asarray(np.interp(times_s, self.times_s, self.values), float)

    def rate(self) -> "Signal":
        return Signal(self.times_s, np.gradient(self.values) * _RATE_HZ)

    def peak_s(self, start_s: float, end_s: float) -> float:
        """When the signal is highest, finer than its grid; NaN if that is at either end of the span."""
        first, last = np.searchsorted(self.times_s, (start_s, end_s))
        top = first + int(np.argmax(self.values[first:last])) if last > first else first
        if not first < top < last - 1:
            return np.nan
        before, at, after = self.values[top - 1 : top + 2]
        return float(self.times_s[top] + (before - after) / (2 * (before - 2 * at + after) - 1e-15) / _RATE_HZ)


def mean_peak_offset_s(
    times_s: Floats, values: Floats, smooth: Signal, peaks_s: Floats, period_s: float, harmonics: int
) -> float:
    """How much later than `smooth` the unsmoothed series peaks, on average.

    The smoothing that steadies single peaks drags a lopsided one aside. All periods laid over each other need less,
    and keep so many `harmonics`.
    """
    peaks_s = peaks_s[np.isfinite(peaks_s)]
    seen = np.isfinite(values)
    times_s, values = times_s[seen], values[seen]
    spans = np.searchsorted(times_s, peaks_s[:, None] + 0.2 * period_s * np.array([-1, 1]))
    cuts = [
        (times_s[first:end] - peak_s, values[first:end] - smooth.at(peak_s))
        for peak_s, (first, end) in zip(peaks_s, spans, strict=True)
        if end > first
    ]
    if len(cuts) < 3:
        return 0.0
    offsets_s, overlaid = (np.concatenate(part) for part in zip(*cuts, strict=True))
    order = np.argsort(offsets_s)
    mean = Signal.smoothed(offsets_s[order], overlaid[order], harmonics / period_s)
    return float(np.nan_to_num(mean.peak_s(-0.08 * period_s, 0.08 * period_s)))
