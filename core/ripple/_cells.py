"""The square cells of the image in which the ripple is measured."""

import numpy as np

from core.arrays import Depth, Singles
from core.compiled import kernel
from core.frames import Camera

_CELLS_PER_RADIAN = 106  # a cell is about 2 cm wide on the walker, a third of the finest ripple that is modelled
_LEAST_READ_SHARE = 0.85  # a recording may cut off the further readings of a cell, and so bias its mean
# A cell whose readings differ by more holds two surfaces. Twice a modelled RealSense's noise still stays below it.
_ACROSS_EDGE_PER_M = 0.03


def cell_px(camera: Camera) -> int:
    return max(1, round(camera.fx / _CELLS_PER_RADIAN))


def cell_means(depth_mm: Depth, size_px: int) -> Singles:
    """The mean inverse depth of each cell. NaN where it has holes, or holds two surfaces."""
    return _cell_means(np.require(depth_mm, np.uint16, ["C", "W"]), size_px)


def warm_up() -> None:
    """Compile or load the one kernel that measuring flat surfaces needs."""
    cell_means(np.zeros((1, 1), np.uint16), 1)


@kernel
def _cell_means(depth_mm: Depth, size_px: int) -> Singles:
    means = np.full((depth_mm.shape[0] // size_px, depth_mm.shape[1] // size_px), np.nan, np.float32)
    for row in range(means.shape[0]):
        for column in range(means.shape[1]):
            total_mm, count, nearest_mm, furthest_mm = 0, 0, 65535, 0
            for down in range(row * size_px, (row + 1) * size_px):
                for across in range(column * size_px, (column + 1) * size_px):
                    reading_mm = int(depth_mm[down, across])
                    if reading_mm:
                        total_mm, count = total_mm + reading_mm, count + 1
                        nearest_mm, furthest_mm = min(nearest_mm, reading_mm), max(furthest_mm, reading_mm)
            if count >= _LEAST_READ_SHARE * size_px**2 and 1000 / nearest_mm - 1000 / furthest_mm < _ACROSS_EDGE_PER_M:
                means[row, column] = 1000 * count / total_mm
    return means
