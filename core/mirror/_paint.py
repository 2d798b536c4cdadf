"""The mismatches, painted on the mean body."""

from collections.abc import Mapping

import numpy as np
from scipy import ndimage

from core.arrays import Floats, Singles
from core.body import CELL_MM, EMPTY, BodyImages
from core.mirror._mismatch import PHASES, Mismatch
from core.mirror._outline import BANDS
from core.mirror._upper_body import HIP, SHOULDER
from core.sparse import mean_of

_WIDEST_TRUNK = 0.088  # of stature, from the middle: beyond it the shoulders are the arms'
_LOWEST_HAND = 0.36
_FADE_MM = 140  # across the trunk, whose halves are one piece
_BLEND_CELLS = 2.0


def paint(
    cycle: BodyImages, parts: Mapping[str, Mismatch], trunk_mm: Floats, stature_m: float, legs_up_to: float
) -> tuple[Singles, Singles]:
    """The still and the loop. Each part is lit on the side that stands out; its twin is the reference, and reads zero.

    `trunk_mm` is [bands, 2]: the trunk's mean middle and its half width. The legs are lit only up to the share
    `legs_up_to` of the stature.
    """
    on_body = np.roll(cycle.forward_mm != EMPTY, PHASES // 2, axis=0)  # the right step first
    _, rows, columns = on_body.shape
    heights = (rows - 0.5 - np.arange(rows)) * CELL_MM / (1000 * stature_m)
    x_mm = ((columns - 1) / 2 - np.arange(columns)) * CELL_MM
    middle_mm, half_width_mm = (_along(heights, BANDS, values)[:, None] for values in trunk_mm.T)
    widest_mm = np.where(heights > HIP + 0.06, _WIDEST_TRUNK, 0.115)[:, None] * 1000 * stature_m
    # The hips are wider than the waist, which is the lowest that the trunk's width is known.
    known = (heights > HIP)[:, None] & (half_width_mm > 0)
    beside = np.abs(x_mm - middle_mm) > np.where(known, np.minimum(half_width_mm + 10, widest_mm), widest_mm)
    arms = beside & ((heights > _LOWEST_HAND) & (heights < SHOULDER + 0.02))[:, None]
    places = {"arms": arms, "trunk": ~arms & (heights > HIP)[:, None], "legs": ~arms & (heights <= legs_up_to)[:, None]}

    squares_mm2 = np.zeros(on_body.shape, np.float32)
    for name, part in parts.items():
        # The left side meets the same mismatch half a stride later.
        own_mm2 = part.squares_mm2 if part.right_stands_out else np.roll(part.squares_mm2, PHASES // 2, axis=0)
        own_mm2 = np.where(np.isnan(own_mm2), mean_of(own_mm2, axis=0), own_mm2)
        rows_mm2 = np.array([ndimage.gaussian_filter1d(_along(heights, part.heights, one), 6) for one in own_mm2])
        toward_mm = (middle_mm - x_mm) * (1 if part.right_stands_out else -1)
        lit = places[name] * (np.clip(0.5 + toward_mm / _FADE_MM, 0, 1) ** 2 if name == "trunk" else toward_mm > 0)
        squares_mm2 += (rows_mm2[:, :, None] * lit).astype(np.float32)
    loop_mm = ndimage.gaussian_filter(np.sqrt(np.maximum(squares_mm2, 0)), (0, _BLEND_CELLS, _BLEND_CELLS))
    still_mm = ndimage.gaussian_filter(np.sqrt(np.maximum(squares_mm2.mean(axis=0), 0)), _BLEND_CELLS)
    usually = ndimage.gaussian_filter(on_body.mean(axis=0), 1.0) > 0.3
    return np.where(usually, still_mm, np.float32("nan")), np.where(on_body, loop_mm, np.float32("nan"))


def _along(heights: Floats, known_heights: Floats, values: Floats) -> Floats:
    seen = np.isfinite(values)
    return np.interp(heights, known_heights[seen], values[seen]) if seen.any() else np.zeros(len(heights))
