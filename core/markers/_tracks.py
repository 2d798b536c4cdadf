"""A marker's path on an even clock, with short gaps bridged and noise removed."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from core.arrays import Bools, Floats, Ints
from core.notices import Refusal

LONGEST_BRIDGED_S = 0.2
_CUTOFF_HZ = 7.0  # as in Auvinet 2017
_FASTEST_HZ = 250.0
_SHORTEST_S = 1.0


def even_clock(times_s: Floats) -> Floats:
    if len(times_s) < 10 or times_s[-1] - times_s[0] < _SHORTEST_S:
        raise Refusal("too_short", "The trial lasts under a second, which is less than a stride.")
    step_s = float(np.median(np.diff(times_s)))
    step_s *= math.ceil(1 / (step_s * _FASTEST_HZ) - 1e-6)
    count = math.floor((times_s[-1] - times_s[0]) / step_s + 1e-6) + 1
    if count > 10 * len(times_s):
        raise Refusal("bad_times", "The trial's times jump so far that it would be nearly all gaps.")
    clock_s: Floats = times_s[0] + step_s * np.arange(count)
    return clock_s


def smooth_track(times_s: Floats, positions: Floats, clock_s: Floats) -> Floats:
    """[clock, 3], NaN in the gaps that are too long to bridge."""
    seen = np.isfinite(positions).all(axis=1)
    seen_s = times_s[seen]
    track: Floats = CubicSpline(seen_s, positions[seen])(clock_s)
    step_s = clock_s[1] - clock_s[0]
    borders_s = np.r_[-np.inf, seen_s, np.inf]
    after = np.searchsorted(borders_s, clock_s)
    on_sample = np.minimum(borders_s[after] - clock_s, clock_s - borders_s[after - 1]) < step_s / 100
    known = on_sample | (borders_s[after] - borders_s[after - 1] < LONGEST_BRIDGED_S + 1.5 * step_s)
    track[~known] = np.nan
    if step_s * _CUTOFF_HZ < 0.45:
        sections = butter(2, _CUTOFF_HZ, fs=1 / step_s, output="sos")
        for start, end in runs(known):
            track[start:end] = sosfiltfilt(sections, track[start:end], axis=0, padlen=min(end - start - 1, 30))
    return track


def runs(flags: Bools) -> Ints:
    """[runs, 2]: where each stretch of True starts and ends."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
