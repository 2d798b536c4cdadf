"""How often the walker covers each cell, and at what mean depth."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Shorts, Singles
from core.body import EMPTY, BodyImages
from core.compiled import kernel, parallel_kernel, prange
from core.notices import Refusal

_STRAY_FRAMES = 2  # a cell covered no more often than this holds noise or a fluke
_STRAY_SHARE = 0.02
_FADE_SHARE = 0.10
_LONGEST_GAP_S = 0.25


@dataclass(frozen=True)
class MeanImage:
    coverage: Floats  # [rows, columns] share of the time for which the walker covers the cell
    presence: Floats  # 0 for a stray cell, rising to 1 with coverage, so that no figure hangs on a threshold
    forward_mm: Floats  # mean over that time; 0 where there is none


def time_shares(times_s: Floats) -> Floats:
    """The share of the walk that each frame stands for: more beside dropped frames, but never a whole pause."""
    gaps_s = np.minimum(np.diff(times_s), _LONGEST_GAP_S)
    if not gaps_s.any():
        raise Refusal("too_few_frames", "There are too few frames to measure the walk.")
    spans_s = np.convolve(np.pad(gaps_s, 1, "edge"), [1, 1], "valid")
    shares: Floats = spans_s / spans_s.sum()
    return shares


def mean_image(body: BodyImages) -> MeanImage:
    shares = time_shares(body.times_s).astype(np.float32)
    totals = np.zeros((3, *body.forward_mm.shape[1:]), np.float32)
    _add_frames(np.ascontiguousarray(body.forward_mm), shares, totals)
    frames, coverage, sums_mm = totals.astype(float)
    stray = max(_STRAY_FRAMES, _STRAY_SHARE * len(shares))
    presence = np.clip((frames - stray) / (_FADE_SHARE * len(shares)), 0, 1)
    if not presence.any():
        raise Refusal("too_few_frames", "The walker is seen in too few frames to draw a picture of the walk.")
    return MeanImage(coverage, presence, sums_mm / np.where(coverage > 0, coverage, 1))


@parallel_kernel
def _add_frames(forward_mm: Shorts, shares: Singles, totals: Singles) -> None:
    for row in prange(forward_mm.shape[1]):
        for frame in range(len(forward_mm)):
            _add_row(forward_mm[frame, row], shares[frame], totals[0, row], totals[1, row], totals[2, row])


@kernel
def _add_row(forward_mm: Shorts, share: float, frames: Singles, coverage: Singles, sums_mm: Singles) -> None:
    for x in range(len(forward_mm)):
        covered = np.float32(forward_mm[x] != EMPTY)
        frames[x] += covered
        coverage[x] += covered * share
        sums_mm[x] += covered * share * np.float32(forward_mm[x])
