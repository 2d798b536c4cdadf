"""The body's axis, the ASI curve and ASI."""

import numpy as np

from core.arrays import Floats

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


def asi(lab: Floats, presence: Floats, axis: float) -> tuple[float, Floats]:
    """ASI and its curve: each row's largest colour difference across the axis, and the mean over the body's rows.

    A difference fades with the more present of its two cells, so that rarely covered cells do not rule it.
    """
    reach = 0.5 + np.arange((presence.shape[1] + 1) // 2 + _AXIS_REACH)
    shown = np.maximum(_columns_at(presence, axis - reach), _columns_at(presence, axis + reach))
    differences = np.linalg.norm(_columns_at(lab, axis - reach) - _columns_at(lab, axis + reach), axis=2)
    curve = (shown * differences).max(axis=1)
    return float(curve.sum() / shown.max(axis=1).sum()), curve


def _columns_at(image: Floats, columns: Floats) -> Floats:
    whole, part = np.divmod(columns, 1)
    before, after = (image.take(whole.astype(int) + step, axis=1, mode="clip") for step in (0, 1))
    between: Floats = before + part.reshape(-1, *[1] * (image.ndim - 2)) * (after - before)
    return between
