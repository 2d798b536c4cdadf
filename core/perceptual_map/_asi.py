"""The body's axis, the ASI curve and ASI."""

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import kernel, parallel_kernel, prange

_AXIS_REACH = 10  # columns either side of the middle


def body_axis(presence: Floats) -> float:
    """The column, with its fraction, about which the outline is most symmetric in the median sense."""
    rows = presence[presence.max(axis=1) > 0]
    # Counted inward from both sides, so that a faded edge stands for a fraction of a column.
    rows = rows / rows.max(axis=1, keepdims=True)
    left = (1 - np.maximum.accumulate(rows, axis=1)).sum(axis=1)
    right = (1 - np.maximum.accumulate(rows[:, ::-1], axis=1)).sum(axis=1)
    offset = np.clip(np.median(left - right) / 2, -_AXIS_REACH, _AXIS_REACH)
    return float((presence.shape[1] - 1) / 2 + offset)


def asi(lab: Floats, index: Ints, presence: Floats, axis: float) -> tuple[float, Floats]:
    """ASI and its curve: each row's largest colour difference across the axis, and the mean over the body's rows.

    `lab` is [signals, 3], and `index` gives each cell's signal.
    A difference fades with the more present of its two cells, so that rarely covered cells do not rule it.
    """
    reach = 0.5 + np.arange((presence.shape[1] + 1) // 2 + _AXIS_REACH)
    columns = np.clip(axis + np.outer(reach, (-1, 1)), 0, presence.shape[1] - 1)
    curve, shown = np.zeros((2, len(index)))
    _compare(lab, index, presence, columns, curve, shown)
    return float(curve.sum() / shown.sum()), curve


@parallel_kernel
def _compare(lab: Floats, index: Ints, presence: Floats, columns: Floats, curve: Floats, shown: Floats) -> None:
    for row in prange(len(index)):
        for left, right in columns:
            l0, a0, b0, here = _cell_at(lab, index[row], presence[row], left)
            l1, a1, b1, there = _cell_at(lab, index[row], presence[row], right)
            difference = np.sqrt((l0 - l1) ** 2 + (a0 - a1) ** 2 + (b0 - b1) ** 2)
            curve[row], shown[row] = max(curve[row], max(here, there) * difference), max(shown[row], here, there)


@kernel
def _cell_at(lab: Floats, signals: Ints, presence: Floats, column: float) -> tuple[float, float, float, float]:
    """The colour and the presence between two columns."""
    before, after, part = int(column), int(np.ceil(column)), column - int(column)
    one, other = signals[before], signals[after]
    return (
        lab[one, 0] + part * (lab[other, 0] - lab[one, 0]),
        lab[one, 1] + part * (lab[other, 1] - lab[one, 1]),
        lab[one, 2] + part * (lab[other, 2] - lab[one, 2]),
        presence[before] + part * (presence[after] - presence[before]),
    )
