"""How far each hand travels, and whether it holds on."""

import numpy as np

from core.arrays import Floats
from core.frames import Side
from core.gait import interval_around, resampling_weights
from core.legs import LEFT, RIGHT, X, Z
from core.mirror._mismatch import PHASES
from core.mirror._outline import BANDS
from core.mirror._upper_body import ARM_BANDS, OUTWARD, SHOULDER
from core.result import ArmSwing
from core.sparse import mean_of

# Of stature.
_ARM = 0.37  # from the shoulder to the middle of the hand
_STILL = 0.06
_FAR_OUT = 0.15  # from under the shoulder: no hand hangs there
_DROPS = SHOULDER + 0.025 - BANDS[ARM_BANDS]  # of each band, below the point that the arm seems to swing about
_ANCHORED = 0.25
_SIDES: tuple[Side, Side] = ("left", "right")

_ANGLES = 2 * np.pi * np.arange(PHASES) / PHASES
_WAVES = np.column_stack([np.ones(PHASES), np.cos(_ANGLES), np.sin(_ANGLES)])


def arm_swing(arms_mm: Floats, sway_mm: Floats, stature_m: float) -> ArmSwing:
    """`arms_mm` is [strides, phases, side, bands, (x, z)], from the middle of the shoulders."""
    # The first row weighs all strides alike; the others resample them.
    weights = np.vstack([np.full(len(arms_mm), 1 / len(arms_mm)), resampling_weights(len(arms_mm))])
    swings_mm = [_travels_mm(arms_mm[:, :, side, :, Z], weights) for side in (LEFT, RIGHT)]
    stature_mm = 1000 * stature_m
    holds = [
        _holds_on(arms_mm[:, :, side] / stature_mm, sway_mm / stature_mm, swings_mm[side][0] / stature_mm, side)
        for side in (LEFT, RIGHT)
    ]
    left, right = (
        None if held or np.isnan(own[0]) else float(own[0]) for own, held in zip(swings_mm, holds, strict=True)
    )
    interval_mm = None
    if left is not None and right is not None:
        interval_mm = interval_around(right - left, (swings_mm[RIGHT] - swings_mm[LEFT])[1:], len(arms_mm))
    return ArmSwing(left, right, interval_mm, tuple(name for name, held in zip(_SIDES, holds, strict=True) if held))


def _travels_mm(forward_mm: Floats, weights: Floats) -> Floats:
    """The hand's travel under each weighting of the strides, from one arm's [strides, phases, bands].

    A hand is often hidden. So a sine is fitted to each band, and the bands' swings are followed down to the hand.
    """
    means_mm = mean_of(forward_mm, axis=0)
    seen = np.isfinite(forward_mm).mean(axis=0) >= 0.5
    bands = np.flatnonzero(seen.mean(axis=0) >= 0.7)
    if len(bands) < 3:
        return np.full(len(weights), np.nan)
    filled_mm = np.where(np.isnan(forward_mm), means_mm, forward_mm)
    sines_mm = [filled_mm[:, seen[:, band], band] @ np.linalg.pinv(_WAVES[seen[:, band]])[1:].T for band in bands]
    per_drop_mm = np.tensordot(_DROPS[bands], sines_mm, 1) / np.square(_DROPS[bands]).sum()
    travels_mm: Floats = 2 * _ARM * np.linalg.norm(weights @ per_drop_mm, axis=1)
    return travels_mm


def _holds_on(arm: Floats, sway: Floats, swing: float, side: int) -> bool:
    """An arm that merely hangs still sways with the body; one on a rail stays behind. All is in statures."""
    reach = _reach(mean_of(arm, axis=(0, 1)), side)
    return bool(swing < max(_STILL, 0.8 * reach) and (reach > _FAR_OUT or _stays(arm[..., X], sway) > _ANCHORED))


def _reach(posture: Floats, side: int) -> float:
    """How far outward and forward of its shoulder the arm's mean line puts the hand."""
    seen = np.isfinite(posture).all(axis=1)
    if seen.sum() < 4:
        return np.nan
    slopes = np.polyfit(_DROPS[seen], posture[seen], 1)[0]
    lean = np.hypot(max(OUTWARD[side] * slopes[X], 0), max(slopes[Z], 0))
    return float(_ARM * np.sin(np.arctan(lean)))


def _stays(arm_x: Floats, sway: Floats) -> float:
    """How much of the shoulders' sway the lower arm does not follow: 0 if it hangs, toward 1 if it is anchored."""
    lowest = np.flatnonzero(np.isfinite(arm_x).mean(axis=(0, 1)) > 0.8)[:3]
    x = mean_of(arm_x[..., lowest], axis=-1)
    seen = np.isfinite(x + sway)
    return -float(np.polyfit(sway[seen], x[seen], 1)[0]) if seen.sum() > PHASES and np.ptp(sway[seen]) else np.nan
