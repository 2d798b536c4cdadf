"""The belt's axes within a file's. Forward comes from the planted feet, never from the pelvis or shoulders."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.legs import LEFT, RIGHT
from core.markers._joints import Joints
from core.markers._tracks import runs
from core.notices import Refusal

_SLOWEST_BELT_M_S = 0.08
_SLOWEST_SWING_M_S = 0.25  # of one foot past the other
_LEVEL_WITHIN_RAD = np.radians(5.0)  # how far the legs may lean sideways from a file's vertical
_INCLINE_FROM_RAD = np.radians(5.0)  # less may be a heel that rises early on a level belt


@dataclass(frozen=True)
class BeltAxes:
    rotation: Floats  # rows: left, up, forward, as in right-handed axes
    level: bool  # up follows from the file's own axes, and is not merely the line of the legs


def belt_axes(joints: Joints) -> BeltAxes:
    planted_m_s = _planted_velocity_m_s(joints)
    _check_on_treadmill(joints, float(np.linalg.norm(planted_m_s)))
    travel = -planted_m_s / np.linalg.norm(planted_m_s)
    legs = _across(np.nanmean(joints.hips_m - joints.ankles_m, axis=(0, 1)), travel)
    vertical = _nearest_axis(legs)
    if abs(vertical @ travel) < np.sin(_INCLINE_FROM_RAD):
        up = vertical
    elif joints.from_markers:  # an inclined belt in a level lab
        up = _across(vertical, travel)
    else:  # a sensor that is tipped about its own level axis
        up = _across(np.cross(travel, _nearest_axis(np.cross(legs, travel))), travel)
    level = bool(_across(up, travel) @ legs > np.cos(_LEVEL_WITHIN_RAD))
    up = up if level else legs
    forward = _across(travel, up)
    return BeltAxes(np.array([np.cross(up, forward), up, forward]), level)


def _nearest_axis(direction: Floats) -> Floats:
    return np.asarray(np.sign(direction) * (np.arange(3) == np.argmax(np.abs(direction))))


def _planted_velocity_m_s(joints: Joints) -> Floats:
    """While one foot swings past at its fastest, the other lies flat and moves with the ground."""
    points_m = [points for points in (joints.ankles_m, joints.heels_m, joints.toes_m) if points is not None]
    feet_m_s = np.gradient(np.mean(points_m, axis=0), joints.times_s[1], axis=0)
    speeds_m_s = np.linalg.norm(feet_m_s, axis=2)
    passing_m_s = np.linalg.norm(feet_m_s[:, LEFT] - feet_m_s[:, RIGHT], axis=1)
    sides = []
    for side, other in ((LEFT, RIGHT), (RIGHT, LEFT)):
        slower = (speeds_m_s[:, side] < speeds_m_s[:, other]) & (passing_m_s > _SLOWEST_SWING_M_S)
        if slower.any():
            flat = runs(slower & (passing_m_s > 0.7 * np.quantile(passing_m_s[slower], 0.9)))
            lengths = np.diff(flat)[:, 0]
            stances = [feet_m_s[start:end, side].mean(axis=0) for start, end in flat[lengths >= lengths.max() / 4]]
            sides.append(np.median(stances, axis=0))
    # Feet roll inward or outward alike on both sides, so the sides count equally.
    return np.asarray(np.mean(sides, axis=0)) if len(sides) == 2 else np.zeros(3)


def _check_on_treadmill(joints: Joints, ground_m_s: float) -> None:
    pelvis_m = joints.hips_m.mean(axis=1)
    lag = max(1, min(round(1 / joints.times_s[1]), len(pelvis_m) // 2))
    speeds_m_s = np.linalg.norm(pelvis_m[lag:] - pelvis_m[:-lag], axis=1) / joints.times_s[lag]
    travel_m = float(np.linalg.norm(np.nanmax(pelvis_m, axis=0) - np.nanmin(pelvis_m, axis=0)))
    if travel_m > 0.8 and np.isfinite(speeds_m_s).any() and ground_m_s < 0.5 * np.nanquantile(speeds_m_s, 0.9):
        sentence = f"This is an overground trial: the walker travels {travel_m:.1f} m while the planted feet stay put."
        raise Refusal("overground", f"{sentence} Only treadmill walks can be measured.")
    if ground_m_s < _SLOWEST_BELT_M_S:
        raise Refusal("not_walking", "Nobody walks on a moving belt in this trial: the planted feet do not travel.")


def _across(vector: Floats, direction: Floats) -> Floats:
    """The unit vector nearest to `vector` that is square to `direction`."""
    rest = vector - (vector @ direction) * direction
    return np.asarray(rest / max(float(np.linalg.norm(rest)), 1e-12))
