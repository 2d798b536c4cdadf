"""The walker's own readings from one frame, packed small."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Depth, Floats, Shorts, Singles
from core.compiled import kernel


@dataclass(frozen=True)
class Silhouette:
    runs: Shorts  # [runs, 3]: row, first column, length
    depth_mm: Depth  # the runs' readings, one after the other

    @classmethod
    def of(cls, depth_mm: Depth, walker: Bools) -> "Silhouette":
        return cls(*_pack(depth_mm, walker))

    def points_m(self, pixel_matrix: Floats) -> Singles:
        """[3, points]: x, y and z in the frame that the matrix leads to."""
        return unpack(self.runs, self.depth_mm, pixel_matrix)


@kernel
def _pack(depth_mm: Depth, walker: Bools) -> tuple[Shorts, Depth]:
    rows, columns = walker.shape
    readings = np.empty(np.count_nonzero(walker), np.uint16)
    runs = np.empty((len(readings), 3), np.int16)
    count = run = 0
    for row in range(rows):
        column = 0
        while column < columns:
            first = column
            while column < columns and walker[row, column]:
                readings[count] = depth_mm[row, column]
                count += 1
                column += 1
            if column > first:
                runs[run, 0], runs[run, 1], runs[run, 2] = row, first, column - first
                run += 1
            column += 1
    return runs[:run].copy(), readings


@kernel
def unpack(runs: Shorts, depth_mm: Depth, pixel_matrix: Floats) -> Singles:
    points_m = np.empty((3, len(depth_mm)), np.float32)
    for axis in range(3):
        per_column, per_row, straight, camera_m = pixel_matrix[axis]
        start = 0
        for run in range(len(runs)):
            ray = per_column * runs[run, 1] + per_row * runs[run, 0] + straight
            for step in range(runs[run, 2]):
                points_m[axis, start + step] = camera_m + (ray + per_column * step) * depth_mm[start + step]
            start += runs[run, 2]
    return points_m
