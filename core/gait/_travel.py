"""The belt's motion, read from the feet that stand on it."""

from dataclasses import dataclass

import numpy as np

from core.gait._signal import Signal
from core.gait._steps import heel_strikes_s
from core.gait._strides import Strides
from core.legs import LEFT, RIGHT, Legs, X, Z

_SLOWEST_BELT_M_S = 0.08
_FOOT_FLAT = (0.1, 0.4)  # of a stride, from the heel strike
_ANKLE_ROLL_M = 0.006  # how far an ankle may truly move sideways over a planted foot


@dataclass(frozen=True)
class Travel:
    speed_m_s: float
    heading_rad: float  # of the belt's forward, to the left of the legs' z
    heading_sd_rad: float


def walking_direction(legs: Legs, strides: Strides, stature_m: float) -> int:
    """1 if the walk goes toward +z, -1 if toward -z, 0 on the spot.

    A foot rides backward on the belt for most of a stride, and swings forward faster.
    """
    shanks_m = legs.between(0.2 * stature_m, 0.22 * stature_m)[..., Z]
    shanks_m = legs.ankles_m[..., Z] if np.isfinite(legs.ankles_m).mean() > 0.5 else shanks_m
    moments_s = strides.phases_s(np.linspace(0, 1, 20))[strides.steady]
    speeds_m_s = [Signal.smoothed(legs.times_s, shanks_m[:, side], 3.0).rate().at(moments_s) for side in (LEFT, RIGHT)]
    slowest, usual, fastest = np.quantile(speeds_m_s, [0.08, 0.5, 0.92])
    if not abs(usual) > _SLOWEST_BELT_M_S or usual * (slowest + fastest) > 0:
        return 0
    return -int(np.sign(usual))


def knees_bend_backward(legs: Legs, stature_m: float) -> bool:
    """As they seem to when someone walks backward, which would swap the sides."""
    thigh, knee, shank = (legs.between(low * stature_m, (low + 0.03) * stature_m)[..., Z] for low in (0.4, 0.28, 0.21))
    bend_m = knee - (0.07 * thigh + 0.12 * shank) / 0.19
    return bool(np.isfinite(bend_m).any() and np.nanquantile(bend_m, [0.05, 0.95]).sum() < -0.015 * stature_m)


def belt_travel(legs: Legs, strides: Strides) -> Travel | None:
    """From the ankles while their feet are flat on the belt; None if too little of that was seen."""
    strikes_s = heel_strikes_s(legs, strides)
    stride_s = strides.duration_s
    velocities_m_s: tuple[list[complex], list[complex]] = ([], [])
    for side in (LEFT, RIGHT):
        for strike_s in strikes_s[strides.of_side(side) + 1]:
            flat = slice(*np.searchsorted(legs.times_s, strike_s + stride_s * np.array(_FOOT_FLAT)))
            seen = np.isfinite(legs.ankles_m[flat, side, Z])
            times_s = legs.times_s[flat][seen]
            if len(times_s) >= 3 and np.ptp(times_s) > 0.12 * stride_s:
                slope = np.polyfit(times_s - strike_s, legs.ankles_m[flat, side][seen], 1)[0]
                velocities_m_s[side].append(-complex(slope[Z], slope[X]))
    if not all(velocities_m_s):
        return None
    # Ankles roll inward or outward alike on both sides, so the sides count equally.
    left, right = (complex(np.median(np.real(side)), np.median(np.imag(side))) for side in velocities_m_s)
    belt = (left + right) / 2
    if belt.real < _SLOWEST_BELT_M_S:
        return None
    scatter = np.sqrt(sum(np.imag(side).var() / len(side) for side in velocities_m_s)) / 2 / abs(belt)
    travel_m = abs(belt) * stride_s * (_FOOT_FLAT[1] - _FOOT_FLAT[0])
    return Travel(abs(belt), float(np.angle(belt)), float(np.hypot(1.25 * scatter, _ANKLE_ROLL_M / travel_m)))
