"""The top of the walker's head. A harness's straps and yoke reach higher, but they are thin."""

import numpy as np

from core.arrays import Floats, Singles
from core.body._foreground import Foreground
from core.compiled import kernel

_CELL_M = 0.02
_ROWS, _COLUMNS = 120, 21  # the walking volume's height, and as far aside as a leaning trunk takes the head
_HEAD_CELLS = (6, 5)  # a block that fits inside a small child's head
_SOLID = 0.8  # of the fill of the fullest block; a strap or a yoke, widened by the camera, fills up to 0.7
_CROWN_ABOVE_BLOCK_M = 0.05
_HIP_BAND_M = (0.5, 0.95)  # thighs or hips, for anyone from a child to a tall adult
_HALF_BELT_M = 0.3
_BEHIND_M, _AHEAD_M = 0.25, 0.5  # of the hips' surface: a walker may stoop, and a helper's head is further behind
_STRAYS = 3  # the highest points may be noise


def crown_m(foreground: Foreground) -> tuple[float, float]:
    """Its x and its height; NaN if nobody is there."""
    return _crown_m(foreground.points_m, foreground.areas_m2)


@kernel
def _crown_m(points_m: Singles, areas_m2: Floats) -> tuple[float, float]:
    """Seen from the front, the head is the highest block that the surface fills."""
    some_m = points_m[:, ::16]
    hips = (some_m[1] > _HIP_BAND_M[0]) & (some_m[1] < _HIP_BAND_M[1]) & (np.abs(some_m[0]) < _HALF_BELT_M)
    if not hips.any():
        return np.nan, np.nan
    first_x_m, hips_z_m = np.median(some_m[0][hips]) - _COLUMNS * _CELL_M / 2, np.median(some_m[2][hips])
    upright = (points_m[2] > hips_z_m - _BEHIND_M) & (points_m[2] < hips_z_m + _AHEAD_M)

    cells_m2 = np.zeros((_ROWS, _COLUMNS))
    for point in range(len(areas_m2)):
        row, column = points_m[1, point] / _CELL_M, (points_m[0, point] - first_x_m) / _CELL_M
        if upright[point] and 0 <= row < _ROWS and 0 <= column < _COLUMNS:
            cells_m2[int(row), int(column)] += areas_m2[point]
    tall, wide = _HEAD_CELLS
    blocks_m2 = np.zeros((_ROWS - tall + 1, _COLUMNS - wide + 1))
    for row in range(tall):
        for column in range(wide):
            blocks_m2 += cells_m2[row : row + blocks_m2.shape[0], column : column + blocks_m2.shape[1]]
    solid_m2 = _SOLID * min(blocks_m2.max(), tall * wide * _CELL_M**2)
    top_row = np.nonzero(blocks_m2 >= solid_m2)[0][-1]
    middle_x_m = first_x_m + _CELL_M * (blocks_m2[max(top_row - 1, 0)].argmax() + wide / 2)

    above_m = points_m[1] - _CELL_M * (top_row + tall)
    on_head = upright & (np.abs(points_m[0] - middle_x_m) < wide * _CELL_M) & (above_m > -tall * _CELL_M)
    on_head &= above_m < _CROWN_ABOVE_BLOCK_M
    if on_head.sum() <= _STRAYS:
        return np.nan, np.nan
    return float(points_m[0][on_head].mean()), float(np.sort(points_m[1][on_head])[-_STRAYS - 1])
