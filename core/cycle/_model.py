"""The mean step cycle model: a mean depth image for each tenth of the left and of the right step."""

import numpy as np

from core.arrays import Floats, Ints, Shorts, Singles
from core.body import CELL_MM, EMPTY, BodyImages
from core.compiled import kernel, parallel_kernel, prange
from core.gait import INTERVALS, LEG_ZONE, Strides
from core.sparse import frames_at

_PELVIS, _PELVIS_ZONE_M = 0.61, 0.2
_FURTHEST_SHIFT = 8  # cells; slow drift is already gone from body frames


def mean_step_cycle(body: BodyImages, strides: Strides, stature_m: float) -> BodyImages:
    """Twenty images: the left step's ten, then the right step's. Their times are those of a typical stride."""
    moments_s = strides.phases_s((np.arange(INTERVALS) + 0.5) / INTERVALS)[strides.pairs].reshape(strides.count, -1).T
    # Blending the two frames around each moment keeps a slow camera from sampling the intervals unevenly.
    before, late = frames_at(body.times_s, moments_s)
    frames, weights = np.hstack([before, before + 1]), np.hstack([1 - late, late])
    legs = body.rows_between(LEG_ZONE[0] * stature_m, LEG_ZONE[1] * stature_m)
    forward_mm = np.empty((2 * INTERVALS, *body.forward_mm.shape[1:]), np.int16)
    _average(body.forward_mm, frames, weights, _pelvis_mm(body, stature_m), legs.start, legs.stop, forward_mm)
    return BodyImages((np.arange(2 * INTERVALS) + 0.5) * strides.duration_s / (2 * INTERVALS), forward_mm)


def _pelvis_mm(body: BodyImages, stature_m: float) -> Singles:
    rows = body.rows_between(_PELVIS * stature_m - _PELVIS_ZONE_M / 2, _PELVIS * stature_m + _PELVIS_ZONE_M / 2)
    middle, half = body.forward_mm.shape[2] // 2, round(500 * _PELVIS_ZONE_M / CELL_MM)
    zone_mm = body.forward_mm[:, rows, middle - half : middle + half]
    seen = zone_mm != EMPTY
    pelvis_mm: Singles = ((zone_mm * seen).sum(axis=(1, 2)) / np.maximum(seen.sum(axis=(1, 2)), 1)).astype(np.float32)
    return pelvis_mm


@parallel_kernel
def _average(
    images: Shorts, frames: Ints, weights: Floats, pelvis_mm: Singles, top: int, bottom: int, out: Shorts
) -> None:
    _, rows, columns = out.shape
    for interval in prange(len(out)):
        reference = images[frames[interval, 0], top:bottom]
        shifts = np.empty(frames.shape[1], np.int64)
        for index, frame in enumerate(frames[interval]):
            shifts[index] = _best_shift(images[frame, top:bottom], reference)
        # The reference step may itself be off centre; the mean of all steps is not.
        centre = round(shifts.sum() / len(shifts))
        sums, covered = np.zeros((rows, columns), np.float32), np.zeros((rows, columns), np.float32)
        for index, frame in enumerate(frames[interval]):
            weight = np.float32(weights[interval, index])
            _add(images[frame], shifts[index] - centre, pelvis_mm[frame], weight, sums, covered)
        for row in range(rows):
            for column in range(columns):
                usually = covered[row, column] > frames.shape[1] / 4  # in half of the strides
                out[interval, row, column] = np.rint(sums[row, column] / covered[row, column]) if usually else EMPTY


@kernel
def _best_shift(image: Shorts, reference: Shorts) -> int:
    """Eq. 2, on the silhouettes: the sideways shift with the most overlap."""
    width = image.shape[1] - 2 * _FURTHEST_SHIFT
    best, most = 0, 0
    for start in range(2 * _FURTHEST_SHIFT + 1):
        overlap = 0
        for row in range(len(image)):
            shifted, fixed = image[row, start : start + width], reference[row, _FURTHEST_SHIFT:]
            for column in range(width):
                overlap += (shifted[column] != EMPTY) & (fixed[column] != EMPTY)
        if overlap > most:
            best, most = start - _FURTHEST_SHIFT, overlap
    return best


@kernel
def _add(image: Shorts, shift: int, pelvis_mm: np.float32, weight: np.float32, sums: Singles, covered: Singles) -> None:
    width = image.shape[1] - abs(shift)
    for row in range(len(image)):
        source = image[row, max(shift, 0) :]
        row_sums, row_covered = sums[row, max(-shift, 0) :], covered[row, max(-shift, 0) :]
        for column in range(width):
            share = weight if source[column] != EMPTY else np.float32(0)
            row_sums[column] += share * (np.float32(source[column]) - pelvis_mm)
            row_covered[column] += share
