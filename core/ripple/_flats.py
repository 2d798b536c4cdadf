"""How far the camera's readings stray from the flat surfaces of the room.

Errors are in inverse depth, per metre. There a plane is linear in the pixel's ray, and a stereo camera's error is the
same at every distance, so what the far wall shows also holds for a leg in front of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from core.arrays import Depth, Floats, Singles
from core.belt import rays
from core.compiled import kernel
from core.frames import Camera, DepthFrame, StoredRipple
from core.room import find_surfaces
from core.sparse import SD_PER_MAD, mean_of, quantile_of

_CELLS_PER_RADIAN = 106  # a cell is about 2 cm wide on the walker, a third of the finest ripple that is modelled
_MOST_FRAMES = 60
_FEWEST_FRAMES = 3
_ON_PLANE_PER_M = 0.014  # three and a half times a RealSense's noise and ripple together
_STANDING_ON_PER_M = 0.04
_ACROSS_EDGE_PER_M = 0.03  # a cell whose readings differ by more holds two surfaces
_CORNER_PER_M = 0.004  # where two planes are closer they meet, often behind a skirting board
_THINNEST_DECK_CELLS = 5
CELLS_SHARING_NOISE = 8  # a stereo matcher's window spreads each error over about so many cells
_UNEVEN_M = 0.002  # the assumed waviness of a wall, a floor or a belt


@dataclass(frozen=True)
class FlatErrors:
    """Both arrays are [rows, columns] of square cells of the image."""

    error_per_m: Floats  # 0 where no flat surface was seen
    weight: Floats  # the reciprocal of that error's variance; 0 likewise

    def joined(self, other: "FlatErrors", share_of_other: float = 1.0) -> "FlatErrors":
        other_weight = share_of_other * other.weight
        weight = self.weight + other_weight
        total = self.weight * self.error_per_m + other_weight * other.error_per_m
        return FlatErrors(np.divide(total, weight, out=np.zeros_like(total), where=weight > 0), weight)

    def stored(self) -> StoredRipple:
        sd_per_m = np.divide(1, np.sqrt(self.weight), out=np.zeros_like(self.weight), where=self.weight > 0)
        error_per_km, sd_per_km = ((1000 * values).astype("<f2").tobytes() for values in (self.error_per_m, sd_per_m))
        return StoredRipple(StoredRipple.FORMAT, *self.weight.shape, error_per_km, sd_per_km)

    @classmethod
    def from_stored(cls, stored: StoredRipple) -> "FlatErrors":
        error_per_m, sd_per_m = (
            np.frombuffer(values, "<f2").reshape(stored.rows, stored.columns).astype(float) / 1000
            for values in (stored.error_per_km, stored.sd_per_km)
        )
        seen = np.isfinite(error_per_m) & (sd_per_m > 0)
        return cls(np.where(seen, error_per_m, 0), np.divide(1, sd_per_m**2, out=np.zeros_like(sd_per_m), where=seen))


def cell_px(camera: Camera) -> int:
    return max(1, round(camera.fx / _CELLS_PER_RADIAN))


def flat_errors(camera: Camera, frames: Sequence[DepthFrame]) -> FlatErrors:
    """Measure the error of each cell that shows the floor, a wall or the belt in some of these frames.

    1. Each frame is reduced to the mean inverse depth of its cells.
    2. The large planes are fitted to what the cells show when nobody is in front.
    3. A cell's error is its mean distance from its plane, over the frames in which it lies on that plane.

    People may move about meanwhile, but the camera must stand still.
    """
    size_px = cell_px(camera)
    cells = np.stack([_cell_means(frame.depth_mm, size_px) for frame in _fullest(frames)]).astype(float)
    planes = _plane_of_each_cell(camera, size_px, cells)
    off_per_m = np.abs(cells - planes)
    # The foot of whatever stands on a plane is too close to it to be told apart, so its neighbours give it away.
    standing_on = (off_per_m >= _ON_PLANE_PER_M) & (off_per_m < _STANDING_ON_PER_M)
    clear = (off_per_m < _ON_PLANE_PER_M) & ~ndimage.maximum_filter(standing_on, (1, 3, 3))
    errors = np.where(clear, cells - planes, np.nan)
    error_per_m = mean_of(errors, axis=0)
    counts = np.isfinite(errors).sum(axis=0)
    repeated = counts >= _FEWEST_FRAMES
    if not repeated.any():
        return FlatErrors(np.zeros_like(planes), np.zeros_like(planes))
    scatter = np.abs(errors - error_per_m)[:, repeated] * np.sqrt(counts[repeated] / (counts[repeated] - 1))
    noise_per_m = SD_PER_MAD * float(np.nanmedian(scatter))
    variance = noise_per_m**2 / np.maximum(counts, 1) + (_UNEVEN_M * planes**2) ** 2
    weight = np.where(counts > 0, 1 / (CELLS_SHARING_NOISE * variance), 0)
    return FlatErrors(np.nan_to_num(error_per_m), weight)


def _fullest(frames: Sequence[DepthFrame]) -> list[DepthFrame]:
    """The frame with the most readings from each short run, because a recording keeps the room in only a few."""
    run = -(-len(frames) // _MOST_FRAMES)
    return [
        max(frames[first : first + run], key=lambda frame: np.count_nonzero(frame.depth_mm[::16, ::16]))
        for first in range(0, len(frames), run)
    ]


def _plane_of_each_cell(camera: Camera, size_px: int, cells: Floats) -> Floats:
    """The inverse depth of the wall, floor or deck that each cell shows. NaN where it shows something else."""
    furthest = quantile_of(cells, 0.1, axis=0)
    backdrop = mean_of(np.where(cells < furthest + _ON_PLANE_PER_M, cells, np.nan), axis=0)
    coarse = camera.binned(size_px)
    backdrop_mm = np.nan_to_num(1000 / backdrop).clip(0, np.iinfo(np.uint16).max).round().astype(np.uint16)
    directions, surfaces = rays(coarse), find_surfaces(coarse, backdrop_mm)

    # The room is seen from inside, so each ray ends on the nearest plane of its shell.
    shell = [directions @ surface.slopes for surface in surfaces if surface.is_shell]
    second, nearest = np.sort([np.zeros_like(backdrop), np.zeros_like(backdrop), *shell], axis=0)[-2:]
    plane = np.where(nearest - second > _CORNER_PER_M, nearest, np.nan)
    for surface in surfaces:
        if surface.may_be_ground and not surface.is_shell:
            deck = directions @ surface.slopes
            on = (np.abs(backdrop - deck) < _ON_PLANE_PER_M) & (deck > nearest + _ON_PLANE_PER_M)
            # A plane also cuts through whatever stands on it, but only in thin lines.
            on = ndimage.binary_opening(on, np.ones((_THINNEST_DECK_CELLS, _THINNEST_DECK_CELLS), bool))
            plane = np.where(on, deck, plane)
    return plane


@kernel
def _cell_means(depth_mm: Depth, size_px: int) -> Singles:
    """The mean inverse depth of each cell. NaN where half of it has no reading, or it holds two surfaces."""
    means = np.full((depth_mm.shape[0] // size_px, depth_mm.shape[1] // size_px), np.nan, np.float32)
    for row in range(means.shape[0]):
        for column in range(means.shape[1]):
            total_mm, count, nearest_mm, furthest_mm = 0, 0, 65535, 0
            for down in range(row * size_px, (row + 1) * size_px):
                for across in range(column * size_px, (column + 1) * size_px):
                    reading_mm = np.int64(depth_mm[down, across])
                    if reading_mm:
                        total_mm, count = total_mm + reading_mm, count + 1
                        nearest_mm, furthest_mm = min(nearest_mm, reading_mm), max(furthest_mm, reading_mm)
            if 2 * count > size_px * size_px and 1000 / nearest_mm - 1000 / furthest_mm < _ACROSS_EDGE_PER_M:
                means[row, column] = 1000 * count / total_mm
    return means
