"""From slices to limbs: shank and thigh as straight lines, and the joints at their ends."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Floats
from core.legs._slices import SLICES, LegSlices
from core.legs._tracks import Legs, X, Z
from core.sparse import mean_of

# Of stature, for a standing adult.
_ANKLE, _KNEE, _HIP = 0.048, 0.285, 0.53
_SHANK = (SLICES >= 0.115) & (SLICES <= 0.255)  # above a raised heel, below a bent knee
_THIGH = (SLICES >= 0.315) & (SLICES <= 0.445)  # above the knee, below the buttocks


def legs_from_slices(times_s: Floats, frames: Sequence[LegSlices], stature_m: float, heading_rad: float = 0.0) -> Legs:
    """`heading_rad` turns the slices' axes toward the left, onto the belt's."""
    cos, sin = np.cos(heading_rad), np.sin(heading_rad)
    turn = np.array([[cos, sin], [-sin, cos]])
    axes_m = np.stack([frame.circles_m[..., :2] for frame in frames]) @ turn
    pelvis_m = np.array([frame.pelvis_m for frame in frames]) @ turn

    shank, thigh = _Lines(axes_m, _SHANK), _Lines(axes_m, _THIGH)
    ankle_height = _ankle_height(shank, stature_m)
    lower_shank = _Lines(axes_m, (ankle_height[..., None] + 0.02 <= SLICES) & (SLICES <= 0.255))
    ankles_m = lower_shank.at(ankle_height)
    # Sideways, a line drawn on down from the calf strays more than the slices at the ankle do.
    low_m = mean_of(axes_m[..., X][:, :, (SLICES > 0.055) & (SLICES < 0.125)], axis=-1, fewest=3)
    ankles_m[..., X] = np.where(np.abs(low_m - ankles_m[..., X]) < 0.03, low_m, ankles_m[..., X])
    # Arms hide the trunk's outline, so the midline is taken between the hips.
    hips_m = thigh.at(_HIP).mean(axis=1)
    pelvis_m[:, X] = hips_m[:, X]
    if np.isnan(pelvis_m[:, Z]).mean() > 0.2:  # behind the console
        pelvis_m[:, Z] = hips_m[:, Z]
    for index in np.flatnonzero(SLICES > 0.2):
        line_m = (thigh if SLICES[index] > _KNEE else shank).at(SLICES[index])
        unsure = np.isnan(axes_m[:, :, index]) | (SLICES[index] > 0.445)
        axes_m[:, :, index] = np.where(unsure, line_m, axes_m[:, :, index])
    # A depth camera sees the heel from one side only; the ankle turns back at nearly the same moment.
    return Legs(times_s, SLICES * stature_m, axes_m, ankles_m, ankles_m, pelvis_m)


def stature_from_knees(legs: Legs) -> float:
    """A rough stature, from the height at which the legs bend."""
    forward_m = legs.axes_m[..., Z]
    bend_m = 2 * forward_m[..., 5:-5] - forward_m[..., :-10] - forward_m[..., 10:]
    heights_m = legs.heights_m[5:-5]
    plausible = (heights_m > 0.28) & (np.isfinite(bend_m).sum(axis=(0, 1)) > 10)
    if not plausible.any():
        return np.nan
    spread_m = np.ptp(np.nanquantile(bend_m[..., plausible], [0.15, 0.85], axis=(0, 1)), axis=0)
    weights = np.maximum(spread_m - 0.7 * spread_m.max(), 1e-9)
    return float(np.average(heights_m[plausible], weights=weights)) / _KNEE


class _Lines:
    """For each frame and side, the straight line through some slices; NaN where too few of them were seen."""

    def __init__(self, axes_m: Floats, chosen: Bools) -> None:
        used = chosen & np.isfinite(axes_m[..., X])
        with np.errstate(invalid="ignore", divide="ignore"):
            for _ in range(2):  # the second fit leaves out slices that caught a hand or the other leg
                count = np.where(used.sum(axis=-1) >= 5, used.sum(axis=-1), np.nan)
                self.height = (used * SLICES).sum(axis=-1) / count
                offsets = used * (SLICES - self.height[..., None])
                values_m = np.where(used[..., None], axes_m, 0)
                self.middle_m = values_m.sum(axis=-2) / count[..., None]
                self.slope_m = np.einsum("fsh,fshc->fsc", offsets, values_m) / np.square(offsets).sum(-1)[..., None]
                off_m = values_m - self.middle_m[:, :, None] - offsets[..., None] * self.slope_m[:, :, None]
                used &= (np.abs(off_m[..., X]) < 0.025) & (np.abs(off_m[..., Z]) < 0.05)

    def at(self, height: Floats | float) -> Floats:
        points_m: Floats = self.middle_m + (height - self.height)[..., None] * self.slope_m
        return points_m


def _ankle_height(shank: _Lines, stature_m: float) -> Floats:
    """Of stature. A trailing shank swings about a knee that stays level, which lifts its ankle."""
    lean_rad = np.arctan(np.maximum(np.nan_to_num(shank.slope_m[..., Z]) / stature_m, 0))
    heights: Floats = _KNEE - (_KNEE - _ANKLE) * np.cos(lean_rad)
    return heights
