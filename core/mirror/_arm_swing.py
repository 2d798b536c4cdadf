"""How far each hand travels, and whether it holds on."""

import numpy as np

from core.arrays import Floats
from core.frames import Side
from core.gait import FEWEST_STRIDES, interval_around, resampling_weights
from core.legs import LEFT, RIGHT, X, Z
from core.mirror._mismatch import PHASES
from core.mirror._outline import BANDS
from core.mirror._sparse import mean_of
from core.mirror._upper_body import ARM_BANDS, OUTWARD, SHOULDER
from core.result import ArmSwing

# Of stature.
_ARM = 0.37  # from the shoulder to the middle of the hand
_STILL_SWING = 0.05
_REACHING = 0.09  # a hand this far from under its shoulder does not hang
_BELOW_SHOULDER = SHOULDER + 0.015 - BANDS[ARM_BANDS]
_SIDES: tuple[Side, Side] = ("left", "right")


def arm_swing(arms_mm: Floats, stature_m: float) -> ArmSwing:
    """`arms_mm` is [strides, phases, side, bands, (x, z)], from the middle of the shoulders."""
    stature_mm = 1000 * stature_m
    hands_mm = _hands_mm(arms_mm, stature_mm)
    swings_mm = _travel_mm(mean_of(hands_mm[..., Z], axis=0))
    resting_mm = mean_of(hands_mm, axis=(0, 1))
    reach_mm = np.hypot(np.maximum(OUTWARD * resting_mm[:, X], 0), np.maximum(resting_mm[:, Z], 0))
    holds = (swings_mm < _STILL_SWING * stature_mm) & (reach_mm > _REACHING * stature_mm)
    left, right = (
        None if holds[side] or np.isnan(swings_mm[side]) else float(swings_mm[side]) for side in (LEFT, RIGHT)
    )
    interval_mm = None
    if left is not None and right is not None and len(arms_mm) >= FEWEST_STRIDES:
        filled_mm = np.where(np.isnan(hands_mm[..., Z]), mean_of(hands_mm[..., Z], axis=0), hands_mm[..., Z])
        resampled_mm = _travel_mm(np.tensordot(resampling_weights(len(arms_mm)), filled_mm, 1))
        interval_mm = interval_around(right - left, resampled_mm[:, RIGHT] - resampled_mm[:, LEFT], len(arms_mm))
    return ArmSwing(left, right, interval_mm, tuple(name for name, held in zip(_SIDES, holds, strict=True) if held))


def _hands_mm(arms_mm: Floats, stature_mm: float) -> Floats:
    """[strides, phases, side, (x, z)] from each shoulder. Hands are often hidden, so the arm's line is followed."""
    drop_mm = np.where(np.isfinite(arms_mm), stature_mm * _BELOW_SHOULDER[:, None], np.nan)
    drop_mm = drop_mm - mean_of(drop_mm, axis=3)[:, :, :, None]
    enough = np.isfinite(arms_mm).sum(axis=3) >= 4
    slopes = mean_of(drop_mm * arms_mm, axis=3) / np.where(enough, mean_of(drop_mm**2, axis=3), np.nan)
    hands_mm: Floats = _ARM * stature_mm * np.sin(np.arctan(slopes))
    return hands_mm


def _travel_mm(forward_mm: Floats) -> Floats:
    """Peak to peak of the swing's fundamental, which noise does not inflate. The array is [..., phases, side]."""
    wave = np.exp(2j * np.pi * np.arange(PHASES) / PHASES)[:, None]
    travel_mm: Floats = 4 * np.abs((forward_mm * wave).mean(axis=-2))
    return travel_mm
