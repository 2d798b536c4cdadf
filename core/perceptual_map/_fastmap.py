"""FastMap, with each pivot a weighted group of cells that is chosen by a rule.

A single farthest cell jumps with the noise, and the colours with it; it also lies on one side of the body.
A group's weights change smoothly with the walk, and its cells come in mirror pairs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, Singles
from core.perceptual_map._signals import BACKGROUND

_ROWS = 4  # that share one row's distances to the pivots: a body changes slowly from top to bottom
_GOLDEN = (np.sqrt(5) - 1) / 2
_NEGLIGIBLE = 1e-3  # an axis this much shorter than the signals' spread is rounding error


@dataclass(frozen=True)
class Landmarks:
    signals: Ints
    weights: Floats
    rows: Ints


def stand_ins(index: Ints) -> tuple[Ints, Ints]:
    """The signals worth placing, which are those of every few rows, and each signal's stand-in among them."""
    heights = np.arange(len(index))[::-1]
    middle = index[np.maximum(len(index) - 1 - (heights // _ROWS * _ROWS + _ROWS // 2), 0)]
    chosen = np.append(BACKGROUND, np.where(middle == BACKGROUND, index, middle)[index != BACKGROUND])
    placed = np.bincount(chosen) > 0
    return np.flatnonzero(placed), (placed.cumsum() - 1)[chosen]


def spread_landmarks(index: Ints, presence: Floats, pairs: int) -> Landmarks:
    """Mirror pairs of cells, spread evenly over the body."""
    folded = (presence + presence[:, ::-1])[:, : (presence.shape[1] + 1) // 2]
    turns = np.arange(pairs)
    rows = _quantiles(folded.sum(axis=1)[None], (turns + 0.5) / pairs)
    columns = _quantiles(folded[rows], (0.5 + _GOLDEN * turns) % 1)
    cells = np.r_[rows, rows], np.r_[columns, -1 - columns]
    return Landmarks(index[cells], presence[cells], cells[0])


def _quantiles(masses: Floats, shares: Floats) -> Ints:
    running = masses.cumsum(axis=1)
    places: Ints = (running < shares[:, None] * running[:, -1:]).sum(axis=1)
    return places


def fastmap(distances: Singles, landmarks: Landmarks, traits: Sequence[Floats]) -> Floats:
    """[signals, axes] from the signals' distances to the landmarks.

    Each axis runs from the landmarks that are low in its trait to those that are high in it.
    """
    squares = np.square(distances)
    floor = _NEGLIGIBLE**2 * squares[landmarks.signals].mean()
    points = np.zeros((len(squares), len(traits)))
    for axis, trait in enumerate(traits):
        pivots = _pivots(trait, points[landmarks.signals, :axis], landmarks.weights)
        # The cosine rule. The pivots are level along the earlier axes, which therefore cancel out of it.
        along = -0.5 * np.einsum("sl,l->s", squares, pivots.astype(squares.dtype))
        span_squared = pivots @ along[landmarks.signals]
        if span_squared > floor:
            points[:, axis] = along / np.sqrt(span_squared)
    return points


def aligned(points: Floats, traits: Floats, weights: Floats) -> Floats:
    """Turn the first axes onto the traits [signals, traits] of the whole body, of which landmarks are only a sample."""
    centred = points - np.average(points, axis=0, weights=weights)
    turn = np.linalg.qr(np.einsum("sa,st->at", centred, traits * weights[:, None]), "complete").Q
    turned: Floats = np.einsum("sa,ab->sb", centred, turn * np.where(np.diag(turn) < 0, -1, 1))
    return turned


def fitted_scale(distances: Singles, landmarks: Landmarks, points: Floats) -> float:
    """The k of Eq. 7 by least squares, over the pairs of landmarks."""
    among, weights = distances[landmarks.signals], np.outer(landmarks.weights, landmarks.weights)
    lengths = np.linalg.norm(points[landmarks.signals, None] - points[landmarks.signals], axis=2)
    return float((weights * among * lengths).sum() / ((weights * among**2).sum() or 1))


def _pivots(trait: Floats, earlier: Floats, weights: Floats) -> Floats:
    """Positive for the far pivot's landmarks and negative for the near one's, level along the earlier axes."""
    known, root = np.column_stack([np.ones(len(trait)), earlier]), np.sqrt(weights)
    rest = trait - known @ np.linalg.lstsq(known * root[:, None], trait * root)[0]
    if np.abs(rest * root).max() <= _NEGLIGIBLE * np.abs(trait).max():
        return np.zeros(len(trait))
    pivots: Floats = 2 * weights * rest / np.abs(weights * rest).sum()
    return pivots
