"""The ripple at every pixel that the walker can cover, also where no flat surface was seen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, ndimage

from core.arrays import Depth, Floats, Singles
from core.compiled import kernel
from core.frames import Camera
from core.ripple._flats import CELLS_SHARING_NOISE, FlatErrors, cell_px
from core.sparse import SD_PER_MAD

_FEWEST_CELLS = 300  # of flat surface, to tell the ripple's size and grain
_UNMEASURED_PER_M = 0.001  # assumed when no surface is in view: 4 mm at 2 m, between a Kinect and a RealSense
_GRAIN_CELLS = (2.5, 20.0)  # the least and the most over which the ripple is taken to be correlated
_GRAIN_LAG_CELLS = 3
_NOT_RIPPLE_SD = 4.0  # a larger error is something that hangs on the wall or lies on the floor
_ROUGH_SHARE = 0.05  # of the variance: finer than the smooth model, which must not chase it
_WEAKEST_MODE = 0.002  # of the strongest one's variance


@dataclass(frozen=True)
class Ripple:
    """A smooth random field over a window of the image's cells, as a weighted sum of modes."""

    sd_per_m: float  # before any correction
    _camera: Camera
    _window: tuple[slice, slice]
    _down: Floats  # [window rows, modes]
    _across: Floats  # [window columns, modes]
    _weights: Floats  # [modes down, modes across]
    _precision_root: Floats  # the Cholesky factor of the inverse covariance of the weights

    @cached_property
    def error_per_m(self) -> Singles:
        """[rows, columns] of pixels: the error in inverse depth. It is 0 outside the window."""
        size_px = cell_px(self._camera)
        errors = np.zeros((self._camera.height, self._camera.width), np.float32)
        down, across = (
            ndimage.zoom(modes, (size_px, 1), order=1, mode="nearest", grid_mode=True)
            for modes in (self._down, self._across)
        )
        rows, columns = (slice(size_px * cells.start, size_px * cells.stop) for cells in self._window)
        errors[rows, columns] = down @ self._weights @ across.T
        return errors

    def removed_from(self, depth_mm: Depth) -> Depth:
        return _corrected(depth_mm, self.error_per_m)

    def remaining_covariance(self, pixels: Floats, weights: Floats) -> Floats:
        """[sums, sums]: the covariance of weighted sums of the error in inverse depth that correcting leaves.

        `pixels` is [sums, terms, (column, row)] and `weights` is [sums, terms].
        """
        cells = (pixels[..., ::-1] + 0.5) // cell_px(self._camera) - [self._window[0].start, self._window[1].start]
        down = self._down.take(cells[..., 0].astype(int), axis=0, mode="clip")
        across = self._across.take(cells[..., 1].astype(int), axis=0, mode="clip")
        per_mode = ((weights[..., None] * down).swapaxes(1, 2) @ across).reshape(len(pixels), -1)
        whitened = linalg.solve_triangular(self._precision_root, per_mode.T, lower=True, check_finite=False)
        covariance: Floats = whitened.T @ whitened
        return covariance


def fit_ripple(camera: Camera, flats: FlatErrors, outline_px: Floats) -> Ripple:
    """Kriging of the flat surfaces' errors, over the box around `outline_px`: [points, (column, row)].

    1. The ripple's variance, and its grain down and across the image, are read from all flat cells.
    2. They give a Gaussian covariance, which is reduced to its strongest modes along each axis.
    3. The modes' weights are fitted by least squares, with that covariance as the prior.

    Far from any flat cell the estimate falls back to 0, and its variance to the ripple's own.
    """
    sd_per_m, grains, usable = _statistics(flats)
    window = _window(outline_px[:, ::-1] / cell_px(camera), flats.weight.shape)
    down, across = (_modes(cells.stop - cells.start, grain) for cells, grain in zip(window, grains, strict=True))
    down = sd_per_m * down
    weight = usable[window] / (1 + usable[window] * _ROUGH_SHARE * sd_per_m**2)

    per_row = np.einsum("rc,cj,cl->rjl", weight, across, across, optimize=True)
    count = down.shape[1] * across.shape[1]
    precision = np.einsum("ri,rk,rjl->ijkl", down, down, per_row, optimize=True).reshape(count, count) + np.eye(count)
    root = linalg.cholesky(precision, lower=True)
    weights = linalg.cho_solve((root, True), (down.T @ (weight * flats.error_per_m[window]) @ across).ravel())
    return Ripple(sd_per_m, camera, window, down, across, weights.reshape(down.shape[1], -1), root)


def _statistics(flats: FlatErrors) -> tuple[float, tuple[float, float], Floats]:
    """The ripple's standard deviation, its grain down and across in cells, and the weights without outliers."""
    seen = flats.weight > 0
    if seen.sum() < _FEWEST_CELLS:
        return _UNMEASURED_PER_M, (_GRAIN_CELLS[0], _GRAIN_CELLS[0]), np.zeros_like(flats.weight)
    spread_per_m = SD_PER_MAD * float(np.median(np.abs(flats.error_per_m[seen])))
    seen &= np.abs(flats.error_per_m) <= _NOT_RIPPLE_SD * np.hypot(spread_per_m, _noise_per_m(flats))
    errors = np.where(seen, flats.error_per_m, np.nan)
    variance = max(float(np.nanmean(errors**2 - _noise_per_m(flats) ** 2)), (0.3 * spread_per_m) ** 2, 1e-12)
    grains = _grain_cells(errors, variance), _grain_cells(errors.T, variance)
    return float(np.sqrt(variance)), grains, flats.weight * seen


def _noise_per_m(flats: FlatErrors) -> Floats:
    return 1 / np.sqrt(CELLS_SHARING_NOISE * np.maximum(flats.weight, 1.0))


def _grain_cells(errors: Floats, variance: float) -> float:
    """The width of the Gaussian that has the measured correlation at a short lag along the first axis."""
    apart = (errors[_GRAIN_LAG_CELLS:] - errors[:-_GRAIN_LAG_CELLS]) ** 2
    if np.isnan(apart).all():
        return _GRAIN_CELLS[0]
    correlation = np.clip(1 - np.nanmean(apart) / (2 * variance), 0.01, 0.999)
    return float(np.clip(_GRAIN_LAG_CELLS / np.sqrt(-2 * np.log(correlation)), *_GRAIN_CELLS))


def _window(outline_cells: Floats, shape: tuple[int, ...]) -> tuple[slice, slice]:
    first = np.clip(np.floor(outline_cells.min(axis=0)), 0, np.subtract(shape, 1)).astype(int)
    last = np.clip(np.ceil(outline_cells.max(axis=0)), first + 1, shape).astype(int)
    return slice(first[0], last[0]), slice(first[1], last[1])


def _modes(cells: int, grain_cells: float) -> Floats:
    """[cells, modes], scaled so that weights of unit variance give a field of unit variance."""
    covariance = linalg.toeplitz(np.exp(-0.5 * (np.arange(cells) / grain_cells) ** 2))
    variances, shapes = np.linalg.eigh(covariance)
    strong = variances > _WEAKEST_MODE * variances[-1]
    modes: Floats = shapes[:, strong] * np.sqrt(variances[strong])
    return modes


@kernel
def _corrected(depth_mm: Depth, error_per_m: Singles) -> Depth:
    corrected_mm = np.empty_like(depth_mm)
    for row in range(depth_mm.shape[0]):
        for column in range(depth_mm.shape[1]):
            reading_mm = np.float32(depth_mm[row, column])
            true_mm = reading_mm + np.float32(0.001) * error_per_m[row, column] * reading_mm * reading_mm
            corrected_mm[row, column] = np.int32(min(max(true_mm + np.float32(0.5), np.float32(0)), np.float32(65535)))
    return corrected_mm
