"""A first pose from one frame's points, good to a centimetre or two. It owes nothing to earlier frames."""

import numpy as np

from core.arrays import Bools, Floats, Singles
from core.compiled import kernel
from core.legs._skeleton import (
    ALONG,
    ANKLE,
    HIP,
    KNEE,
    PELVIS,
    PER_BONE,
    PER_LEG,
    standing_pose,
)
from core.legs._solver import anatomy, pull, robust_weight, solved, station_m
from core.vectors import Vector, dot, minus, unit

_POINTS = 2500  # of the whole body: a dozen for each station
_HIP_BAND = (0.38, 0.6)  # of stature
_HIP_REACH = (0.2, 0.13, 0.13)  # of stature: closing in on the hips leaves arms and helpers out
_FEWEST_POINTS = 8
# Each round reaches further down the leg, in stations, and trusts the pose more, in metres along the belt. Going down
# from the hips keeps the sides apart where the feet cross. Tuned on the clinic's scenes.
_ROUNDS = ((10, 0.2), (16, 0.12), (21, 0.12), (27, 0.12), (32, 0.1), (32, 0.05))
_ASIDE_M = 0.03  # beyond the leg's edge, a point soon stops counting
_MEAN_HEIGHT = 0.75  # of the crest's: the mean height of a round limb's visible half over its axis
_SD_M, _HIPS_SD_M = 0.015, 0.005


@kernel
def rough_pose(points_m: Singles, camera_m: Floats, stature_m: float, half_width_m: Floats, used: Bools) -> Floats:
    """NaN if nobody is there. `used` is False for the stations that clothes hide.

    The model starts standing under the hips. In each round every point goes to the nearer leg at its height, and each
    station is pulled to the middle of its points.
    """
    points_m = points_m[:, :: points_m.shape[1] // _POINTS + 1]
    away = 1.0 if camera_m[2] < 0 else -1.0
    x_m, z_m = _hips_m(points_m, stature_m)
    pose_m = standing_pose(x_m, z_m + away * half_width_m[0], stature_m)
    if np.isnan(x_m):
        return pose_m * np.nan
    for stations, trust_m in _ROUNDS:
        sums = _points_by_station(points_m, pose_m, away, half_width_m, trust_m)
        equations = anatomy(pose_m, stature_m)
        for station in range(2 * PER_LEG):
            weight = sums[station, 3]
            if station % PER_LEG < stations and weight > 0 and used[station]:
                place_m, along = station_m(pose_m, station)
                middle_m = (sums[station, 0] / weight, sums[station, 1] / weight, sums[station, 2] / weight)
                if _on_other_leg(middle_m, place_m, pose_m, station, away * _MEAN_HEIGHT, half_width_m):
                    continue
                off_m, forward = minus(middle_m, place_m), unit((0.0, along[2], -along[1]))
                ahead_m = dot(off_m, forward) + away * _MEAN_HEIGHT * half_width_m[station]
                weight = min(weight / _FEWEST_POINTS, 1.0) * robust_weight(ahead_m, _SD_M, 2 * trust_m)
                pull(equations, pose_m, station, (1.0, 0.0, 0.0), off_m[0], weight)
                pull(equations, pose_m, station, forward, ahead_m, weight)
        pull(equations, pose_m, 2 * PER_LEG, (1.0, 0.0, 0.0), x_m - pose_m[PELVIS, 0], _HIPS_SD_M**-2)
        if not used[0]:  # under a skirt nothing else holds the hips
            pull(equations, pose_m, 2 * PER_LEG, (0.0, 0.0, 1.0), 0.0, _SD_M**-2)
        pose_m = solved(equations)
    return pose_m


@kernel
def _on_other_leg(
    surface_m: Vector, place_m: Vector, pose_m: Floats, station: int, behind: float, half_width_m: Floats
) -> bool:
    """A hidden shank must not take half of the one that hides it. `behind` leads from a surface to its axis."""
    other, x_m, z_m = _at_height(pose_m, 1 - station // PER_LEG, surface_m[1])
    if other < 0:
        return False
    axis_z_m = surface_m[2] + behind * half_width_m[station]
    from_other_m = np.hypot(surface_m[0] - x_m, axis_z_m - z_m)
    from_own_m = np.hypot(surface_m[0] - place_m[0], axis_z_m - place_m[2])
    return bool(from_other_m < from_own_m)


@kernel
def _hips_m(points_m: Singles, stature_m: float) -> tuple[float, float]:
    """The middle of the surface around hip height, as x and z."""
    x_m, z_m, depth_reach_m = 0.0, 0.0, np.inf
    for reach in _HIP_REACH:
        near = (np.abs(points_m[0] - x_m) < reach * stature_m) & (np.abs(points_m[2] - z_m) < depth_reach_m)
        near &= (points_m[1] > _HIP_BAND[0] * stature_m) & (points_m[1] < _HIP_BAND[1] * stature_m)
        if near.sum() < _FEWEST_POINTS:
            return np.nan, np.nan
        x_m, z_m, depth_reach_m = np.median(points_m[0][near]), np.median(points_m[2][near]), reach * stature_m
    return x_m, z_m


@kernel
def _points_by_station(points_m: Singles, pose_m: Floats, away: float, half_width_m: Floats, trust_m: float) -> Floats:
    """[stations of the legs, 4]: the weighted sums of x, y and z, and the sum of the weights."""
    sums = np.zeros((2 * PER_LEG, 4))
    for point in range(points_m.shape[1]):
        x_m, y_m, z_m = points_m[0, point], points_m[1, point], points_m[2, point]
        best, least_cost, best_weight = -1, np.inf, 0.0
        for side in range(2):
            station, axis_x_m, axis_z_m = _at_height(pose_m, side, y_m)
            if station < 0:
                continue
            aside_m = abs(x_m - axis_x_m)
            ahead = (z_m + away * _MEAN_HEIGHT * half_width_m[station] - axis_z_m) / (trust_m + half_width_m[station])
            cost = (aside_m / half_width_m[station]) ** 2 + ahead**2
            if cost < least_cost:
                outside = max(aside_m - half_width_m[station], 0.0) / _ASIDE_M
                best, least_cost, best_weight = station, cost, 1 / (1 + outside**2 + ahead**2) ** 3
        if best >= 0:
            for axis in range(3):
                sums[best, axis] += best_weight * points_m[axis, point]
            sums[best, 3] += best_weight
    return sums


@kernel
def _at_height(pose_m: Floats, side: int, y_m: float) -> tuple[int, float, float]:
    """The station of one leg at this height, or -1 above and below them all, and the axis's x and z there."""
    on_thigh = y_m > pose_m[KNEE[side], 1]
    upper, lower = (HIP[side], KNEE[side]) if on_thigh else (KNEE[side], ANKLE[side])
    along = (pose_m[upper, 1] - y_m) / max(pose_m[upper, 1] - pose_m[lower, 1], 0.05)
    first = side * PER_LEG + (0 if on_thigh else PER_BONE)
    index = round((PER_BONE - 1) * (along - ALONG[first]) / (ALONG[first + PER_BONE - 1] - ALONG[first]))
    if not 0 <= index < PER_BONE:
        return -1, 0.0, 0.0
    x_m = pose_m[upper, 0] + along * (pose_m[lower, 0] - pose_m[upper, 0])
    return first + index, x_m, pose_m[upper, 2] + along * (pose_m[lower, 2] - pose_m[upper, 2])
