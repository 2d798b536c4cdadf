"""The two legs in one frame's points: level slices, each split by two-class k-means and read as two circles."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from core.arrays import Floats, Ints, Singles
from core.compiled import kernel
from core.legs._tracks import LEFT, RIGHT

SLICES = np.arange(4, 49) / 100  # of stature
_FIRST = int(np.searchsorted(SLICES, 0.345))  # below the hands and above the knees: two thighs and nothing else
_KNEES = tuple(np.searchsorted(SLICES, [0.2, 0.33]).tolist())
_USUAL_RADII = np.interp(SLICES, [0.06, 0.2, 0.28, 0.48], [0.021, 0.033, 0.032, 0.05])  # of stature
_PELVIS = 0.61  # of stature: the middle of Auvinet's 20 cm pelvis zone
_DAYLIGHT_M = 0.025
_RAGGED_M = 0.0015  # a smaller difference of radius is more likely the outline's error
_FEWEST_POINTS = 4
_MEAN_BULGE = 8 / (3 * np.pi)  # of the radius: how far a half circle stands out, weighted as in `_circle`


@dataclass(frozen=True)
class LegSlices:
    # [side, slices, 4]: the centre's x and z; and across the line of sight, half the width seen and the distance to
    # the other leg. NaN when unseen.
    circles_m: Singles
    pelvis_m: tuple[float, float]  # x and z of the pelvis zone's surface
    stray_share: float  # of the points around knee height that belong to neither leg


@dataclass(frozen=True)
class LegSlicer:
    stature_m: float
    radii_m: Floats  # [side, slices]

    @classmethod
    def usual(cls, stature_m: float) -> "LegSlicer":
        return cls(stature_m, np.tile(_USUAL_RADII * stature_m, (2, 1)))

    def fitted_to(self, frames: list[LegSlices]) -> "LegSlicer":
        """With the girth of each of this walker's legs: a sole, a cast or wasting makes them differ."""
        widths_m, apart_m = np.moveaxis(np.stack([frame.circles_m[..., 2:] for frame in frames]), -1, 0)
        seen = np.isfinite(widths_m).sum(axis=0) >= 5
        radii_m = self.radii_m.copy()
        radii_m[seen] = np.nanquantile(widths_m[:, seen], 0.6, axis=0)
        # Occlusion and the projector's shadow treat the legs alike only while there is daylight between them.
        clear = apart_m.min(axis=1) > radii_m.sum(axis=0) + _DAYLIGHT_M
        known = (clear.sum(axis=0) >= max(5, len(frames) / 3)) & (SLICES > 0.15) & (SLICES < 0.39)  # no foot or hand
        wider_m = np.zeros(len(SLICES))
        if known.sum() >= 5:
            differences_m = np.where(clear, widths_m[:, LEFT] - widths_m[:, RIGHT], np.nan)[:, known]
            wider_m = np.interp(SLICES, SLICES[known], ndimage.median_filter(np.nanmedian(differences_m, axis=0), 5))
        wider_m *= wider_m**2 / (wider_m**2 + _RAGGED_M**2)
        return replace(self, radii_m=radii_m.mean(axis=0) + np.outer([0.5, -0.5], wider_m))

    def slice(self, points_m: Singles, camera_m: Floats) -> LegSlices:
        circles_m, x, z, stray_share = _slice(points_m, camera_m, self.stature_m, self.radii_m)
        return LegSlices(circles_m, (x, z), stray_share)


@kernel
def _slice(
    points_m: Singles, camera_m: Floats, stature_m: float, radii_m: Floats
) -> tuple[Singles, float, float, float]:
    circles_m = np.full((2, len(SLICES), 4), np.nan, np.float32)
    flat_m, starts = _by_slice(points_m, stature_m)
    pelvis_x, pelvis_z = _pelvis(points_m, stature_m)
    thighs_m = flat_m[starts[_FIRST - 1] : starts[_FIRST + 2]]
    first_m = np.empty((2, 2))
    if not _guess_thighs(thighs_m, pelvis_x, stature_m, first_m):
        return circles_m, pelvis_x, pelvis_z, 0.0
    strays = 0
    for direction in (1, -1):
        # Each slice starts from its neighbour's legs, which keeps the sides apart even where the feet cross.
        centres_m, missed = first_m.copy(), np.zeros(2)
        for index in range(_FIRST, len(SLICES) if direction > 0 else -1, direction):
            slice_m = flat_m[starts[index] : starts[index + 1]]
            sides = _two_means(slice_m, centres_m, radii_m[:, index], missed)
            if _KNEES[0] <= index < _KNEES[1]:
                strays += len(sides[sides < 0])
            for side in range(2):
                found = _circle(slice_m, sides, side, centres_m, radii_m[side, index], camera_m, circles_m[side, index])
                missed[side] = 0 if found else missed[side] + 1
    for side in range(2):
        _allow_for_lean(circles_m[side], radii_m[side], camera_m, stature_m)
    return circles_m, pelvis_x, pelvis_z, strays / max(starts[_KNEES[1]] - starts[_KNEES[0]], 1)


@kernel
def _by_slice(points_m: Singles, stature_m: float) -> tuple[Floats, Ints]:
    """The points' (x, z), sorted by slice, and where each slice starts."""
    indices = np.empty(points_m.shape[1], np.int64)
    starts = np.zeros(len(SLICES) + 1, np.int64)
    for point in range(len(indices)):
        indices[point] = np.floor(100 * (points_m[1, point] / stature_m - SLICES[0]) + 0.5)
        if 0 <= indices[point] < len(SLICES):
            starts[indices[point] + 1] += 1
    for index in range(len(SLICES)):
        starts[index + 1] += starts[index]
    flat_m, free = np.empty((starts[-1], 2)), starts.copy()
    for point in range(len(indices)):
        index = indices[point]
        if 0 <= index < len(SLICES):
            flat_m[free[index], 0], flat_m[free[index], 1] = points_m[0, point], points_m[2, point]
            free[index] += 1
    return flat_m, starts


@kernel
def _pelvis(points_m: Singles, stature_m: float) -> tuple[float, float]:
    x = z = 0.0
    for reach in (1.0, 0.12, 0.06):  # of stature: closing in leaves the arms out
        sum_x = sum_z = count = 0.0
        for point in range(points_m.shape[1]):
            level = abs(points_m[1, point] - _PELVIS * stature_m) < 0.06 * stature_m
            if level and abs(points_m[0, point] - x) < reach * stature_m:
                sum_x, sum_z, count = sum_x + points_m[0, point], sum_z + points_m[2, point], count + 1
        x, z = sum_x / count, sum_z / count
    return x, z


@kernel
def _guess_thighs(thighs_m: Floats, pelvis_x: float, stature_m: float, centres_m: Floats) -> bool:
    """The mean point on each side of the midline, left first."""
    middle_x = pelvis_x if np.isfinite(pelvis_x) else thighs_m[:, 0].sum() / len(thighs_m)
    for _ in range(2):
        sums = np.zeros((2, 3))
        for x, z in thighs_m:
            if abs(x - middle_x) < 0.15 * stature_m:
                side = 0 if x > middle_x else 1
                sums[side, 0], sums[side, 1], sums[side, 2] = sums[side, 0] + x, sums[side, 1] + z, sums[side, 2] + 1
        for side in range(2):
            if sums[side, 2] < _FEWEST_POINTS:
                return False
            centres_m[side, 0], centres_m[side, 1] = sums[side, 0] / sums[side, 2], sums[side, 1] / sums[side, 2]
        middle_x = (centres_m[0, 0] + centres_m[1, 0]) / 2
    return True


@kernel
def _two_means(slice_m: Floats, centres_m: Floats, radii_m: Floats, missed: Floats) -> Ints:
    """Each point's side, or -1 for a point of neither leg. Moves `centres_m` to the two surfaces' means."""
    sides = np.empty(len(slice_m), np.int64)
    sums, before_m = np.empty((2, 3)), centres_m.copy()
    for _ in range(3):
        sums[:] = 0
        for point, (x, z) in enumerate(slice_m):
            best, side = np.inf, -1
            for leg in range(2):
                aside_m, ahead_m = abs(x - centres_m[leg, 0]), abs(z - centres_m[leg, 1])
                # Depth is the noisier of the two, and a leg leans more along the belt than across it.
                cost = aside_m**2 + 0.4 * ahead_m**2 + 0.0004 * min(missed[leg], 4)
                near = aside_m < 1.25 * radii_m[leg] + 0.008 + 0.003 * missed[leg]
                if cost < best and near and ahead_m < radii_m[leg] + 0.05 + 0.015 * missed[leg]:
                    best, side = cost, leg
            sides[point] = side
            if side >= 0:
                sums[side, 0], sums[side, 1], sums[side, 2] = sums[side, 0] + x, sums[side, 1] + z, sums[side, 2] + 1
        for leg in range(2):
            if sums[leg, 2] >= _FEWEST_POINTS:
                centres_m[leg, 0], centres_m[leg, 1] = sums[leg, 0] / sums[leg, 2], sums[leg, 1] / sums[leg, 2]
    if np.hypot(centres_m[0, 0] - centres_m[1, 0], centres_m[0, 1] - centres_m[1, 1]) < 0.62 * radii_m.sum():
        _rejoin(sides, centres_m, before_m)
    return sides


@kernel
def _rejoin(sides: Ints, centres_m: Floats, before_m: Floats) -> None:
    """Two halves of one leg, with the other hidden or lifted: it is the leg that was here in the last slice."""
    x, z = (centres_m[0, 0] + centres_m[1, 0]) / 2, (centres_m[0, 1] + centres_m[1, 1]) / 2
    leg = int(np.hypot(x - before_m[1, 0], z - before_m[1, 1]) < np.hypot(x - before_m[0, 0], z - before_m[0, 1]))
    for point in range(len(sides)):
        sides[point] = leg if sides[point] >= 0 else -1
    centres_m[leg, 0], centres_m[leg, 1] = x, z
    centres_m[1 - leg, 0], centres_m[1 - leg, 1] = before_m[1 - leg, 0], before_m[1 - leg, 1]


@kernel
def _circle(
    slice_m: Floats, sides: Ints, side: int, centres_m: Floats, radius_m: float, camera_m: Floats, out: Singles
) -> bool:
    """Place a circle of known radius behind the arc that the camera sees of one leg."""
    range_m = np.hypot(centres_m[side, 0] - camera_m[0], centres_m[side, 1] - camera_m[2])
    sight_x, sight_z = (centres_m[side, 0] - camera_m[0]) / range_m, (centres_m[side, 1] - camera_m[2]) / range_m
    across_m, along_m = np.empty(len(sides)), np.empty(len(sides))
    count = 0
    for point, (x, z) in enumerate(slice_m):
        if sides[point] == side:
            across_m[count] = (x - camera_m[0]) * sight_z - (z - camera_m[2]) * sight_x
            along_m[count] = (x - camera_m[0]) * sight_x + (z - camera_m[2]) * sight_z
            count += 1
    if count < _FEWEST_POINTS:
        return False
    middle_m = across_m[:count].mean()
    half_width_m = np.sqrt(3) * across_m[:count].std()
    if half_width_m < 0.25 * radius_m:
        return False
    other_x, other_z = centres_m[1 - side, 0] - camera_m[0], centres_m[1 - side, 1] - camera_m[2]
    other_across_m = other_x * sight_z - other_z * sight_x
    if other_x * sight_x + other_z * sight_z < range_m and abs(other_across_m) < 3 * radius_m:
        # The nearer leg hides part of this one, so only the outer edge is its own.
        middle_m += np.sign(other_across_m) * max(0.0, radius_m - half_width_m)
    total_m = weights = 0.0
    for point in range(count):
        bulge_m = np.sqrt(max(radius_m**2 - (across_m[point] - middle_m) ** 2, 0.04 * radius_m**2))
        total_m += bulge_m * (along_m[point] + bulge_m)  # points near the outline are the least sure
        weights += bulge_m
    out[0] = camera_m[0] + sight_x * total_m / weights + sight_z * middle_m
    out[1] = camera_m[2] + sight_z * total_m / weights - sight_x * middle_m
    out[2], out[3] = half_width_m, abs(other_across_m - middle_m)
    return True


@kernel
def _allow_for_lean(circles_m: Singles, radii_m: Floats, camera_m: Floats, stature_m: float) -> None:
    """A level slice through a leaning, tapering leg is an ellipse, whose centre lies further behind the surface."""
    forward_m = circles_m[:, 1].copy()
    for index in range(len(SLICES)):
        low, high = max(index - 3, 0), min(index + 3, len(SLICES) - 1)
        slope = (forward_m[high] - forward_m[low]) / ((SLICES[high] - SLICES[low]) * stature_m)
        if np.isfinite(slope):
            x, z = circles_m[index, 0] - camera_m[0], circles_m[index, 1] - camera_m[2]
            slope = min(max(-np.sign(z) * slope, -1.2), 1.2)  # toward the camera, going up
            taper = (radii_m[high] - radii_m[low]) / ((SLICES[high] - SLICES[low]) * stature_m)
            further = _MEAN_BULGE * radii_m[index] * (np.sqrt(1 + slope**2) - 1 + taper * slope) / np.hypot(x, z)
            circles_m[index, 0] += further * x
            circles_m[index, 1] += further * z
