"""The neighbour graph of Eq. 9, and the distances along its links."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats, Ints, Singles
from core.compiled import kernel, parallel_kernel, prange
from core.perceptual_map._distances import Metric
from core.perceptual_map._signals import BACKGROUND

REACH = 6  # half of the 13-cell window

# Each cell names its 4 nearest neighbours and 11 others, spread over the window alike on the left and the right.
_RIGHT = [(-4, 5), (-2, 2), (1, 6), (4, 2), (6, 5)]
_FAR = [(-6, 0), *_RIGHT, *((row, -column) for row, column in _RIGHT)]
OFFSETS = np.array([(0, 1), (1, 0), *_FAR, (1, -1), (1, 1)])
# Nearest neighbours name each other, so their links count twice. The diagonals belong to the prior alone.
WEIGHTS = np.array([2, 2, *[1] * len(_FAR), 0, 0], np.float32)
_STRAIGHT, _DIAGONAL = 1 / (4 + 2 * np.sqrt(2)), 1 / (4 + 4 * np.sqrt(2))
GAMMAS = np.array([_STRAIGHT, _STRAIGHT, *[0] * len(_FAR), _DIAGONAL, _DIAGONAL], np.float32)

_NOISE_QUANTILE = 0.25  # at least this share of a body is flat and still enough to show only the sensor's noise


@dataclass(frozen=True)
class Graph:
    """The body's box with a border of background, row after row, so that a link is a constant step."""

    index: Ints  # [cells] each cell's signal
    steps: Ints  # [links]
    distances: Singles  # [links, cells] from each cell to the one a step ahead

    def colours(self, points: Floats) -> Singles:
        """[3, cells] from [signals, 3]."""
        return points.T.astype(np.float32).take(self.index, axis=1)

    def points(self, colours: Singles) -> Floats:
        """The reverse. Signals are numbered in reading order, and the first cell is background."""
        cells = np.append(0, np.flatnonzero(self.index != BACKGROUND))
        return np.ascontiguousarray(colours.take(cells, axis=1).T, float)


def neighbour_graph(index: Ints, metric: Metric) -> Graph:
    rows, columns = np.nonzero(index != BACKGROUND)
    box = index[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    flat = np.pad(box, [(REACH + 1, REACH + 1), (0, REACH)], constant_values=BACKGROUND).ravel()
    steps = OFFSETS @ [box.shape[1] + REACH, 1]
    linked = np.array([np.roll(flat != BACKGROUND, -step) for step in steps[WEIGHTS > 0]]) | (flat != BACKGROUND)
    cells = np.flatnonzero(linked.any(axis=0))
    ahead = np.empty((len(cells), len(linked)), np.int64)
    _look_ahead(flat, cells, steps, ahead)
    distances = np.zeros((len(steps), len(flat)), np.float32)
    _without_noise(metric.between(flat[cells], ahead), linked, cells, distances)
    return Graph(flat, steps, distances)


@parallel_kernel
def _look_ahead(flat: Ints, cells: Ints, steps: Ints, out: Ints) -> None:
    """The background's border is wider than any step, so what lies beyond the end is background too."""
    for k in prange(len(cells)):
        for link in range(out.shape[1]):
            out[k, link] = flat[min(max(cells[k] + steps[link], 0), len(flat) - 1)]


@parallel_kernel
def _without_noise(raw: Singles, linked: Bools, cells: Ints, out: Singles) -> None:
    """Noise adds a constant to squared distances, which the search would faithfully draw as wrinkles."""
    for link in prange(len(linked)):
        noise = _noise(raw[:, link], linked[link], cells)
        for k, cell in enumerate(cells):
            out[link, cell] = np.sqrt(max((raw[k, link] - noise) * (raw[k, link] + noise), 0))


@kernel
def _noise(distances: Singles, linked: Bools, cells: Ints) -> np.float32:
    real, count = np.empty(len(cells), np.float32), 0
    for k, cell in enumerate(cells):
        real[count] = distances[k]
        count += linked[cell]
    rank = int(_NOISE_QUANTILE * count)
    return np.float32(np.partition(real[:count], rank)[rank])
