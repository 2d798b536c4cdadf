"""The walker, cut out of a depth frame."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Depth, Floats, Ints, Shorts, Singles
from core.belt import Scene
from core.body._silhouette import Silhouette
from core.compiled import inline, kernel

_JUMP_MM = 45  # neighbours further apart than this lie on different surfaces
_SMALLEST_PIECE_M2 = 0.0012  # flying pixels and specks of noise are smaller
_SMALLEST_WALKER_M2 = 0.06
_HALF_BELT_M = 0.35
_HALF_WIDTH_M = 0.55  # what reaches further sideways is a helper's arm


@dataclass(frozen=True)
class Sighting:
    """What one frame shows of the walker, besides the shape."""

    area_m2: float = 0.0
    top_m: float = np.nan
    head_cut: bool = False  # by the image's border
    feet_cut: bool = False
    hole_share: float = 0.0  # of the outline's inside that has no reading
    others_m2: float = 0.0  # of moving surface over the belt that is not the walker's


def segment(scene: Scene, depth_mm: Depth) -> tuple[Silhouette, Singles, Sighting]:
    """The walker's silhouette, its points in the scene's frame, and how well it was seen."""
    camera = scene.camera
    matrix = scene.frame.pixel_matrix(camera)
    pixels = np.flatnonzero((depth_mm >= scene.nearest_mm) & (depth_mm < scene.furthest_mm))
    candidates = Silhouette.of(depth_mm, pixels)
    points_m = candidates.points_m(matrix)
    rows, columns = np.divmod(pixels, camera.width)
    areas_m2 = np.square(candidates.depth_mm / 1000.0) / (camera.fx * camera.fy)
    own, others_m2 = _walker(_pieces(rows, columns, candidates.depth_mm, camera.width), points_m, areas_m2)

    silhouette, points_m = Silhouette.of(depth_mm, pixels[own]), np.compress(own, points_m, axis=1)
    if not own.any():
        return silhouette, points_m, Sighting()
    heights_m = points_m[1]
    top_m = float(np.partition(heights_m, -4)[-4])
    cut_m = heights_m[((rows < 2) | (rows >= camera.height - 2) | (columns < 2) | (columns >= camera.width - 2))[own]]
    return (
        silhouette,
        points_m,
        Sighting(
            area_m2=float(areas_m2[own].sum()),
            top_m=top_m,
            head_cut=bool((cut_m > top_m - 0.03).any()),
            feet_cut=bool((cut_m < 0.35 * top_m).any() and cut_m.min() > 0.1),
            hole_share=_hole_share(silhouette.runs, depth_mm),
            others_m2=others_m2,
        ),
    )


def _walker(pieces: Ints, points_m: Singles, areas_m2: Floats) -> tuple[Bools, float]:
    """Which points are the walker's, and the area of others over the belt.

    The largest piece over the belt is the trunk. Limbs come apart from it where something hides the joint.
    """
    over_belt_m2, size_m2, *moments_m3 = _piece_sums(pieces, points_m, areas_m2)
    middle_x, middle_y, middle_z = moments_m3 / (size_m2 + 1e-12)
    trunk = over_belt_m2.argmax()
    aside_m, ahead_m = np.abs(middle_x - middle_x[trunk]), np.abs(middle_z - middle_z[trunk])
    in_lane = (size_m2 > _SMALLEST_PIECE_M2) & (aside_m < 0.4) & (middle_y > 0.045)  # lower is the deck's noise
    attached = in_lane & (ahead_m < np.where(middle_y < 0.6, 0.7, 0.5))
    if size_m2[attached].sum() < _SMALLEST_WALKER_M2:
        return np.zeros(len(pieces), bool), 0.0
    own = attached[pieces] & (np.abs(points_m[0] - middle_x[trunk]) < _HALF_WIDTH_M)
    return own, float(size_m2[in_lane & ~attached].sum())


@kernel
def _piece_sums(pieces: Ints, points_m: Singles, areas_m2: Floats) -> Floats:
    """[5, pieces]: the area over the belt, the whole area, and the area times x, y and z."""
    sums = np.zeros((5, pieces.max() + 1 if len(pieces) else 1))
    for point, piece in enumerate(pieces):
        sums[0, piece] += areas_m2[point] * (abs(points_m[0, point]) < _HALF_BELT_M)
        sums[1, piece] += areas_m2[point]
        for axis in range(3):
            sums[2 + axis, piece] += areas_m2[point] * points_m[axis, point]
    return sums


@kernel
def _pieces(rows: Ints, columns: Ints, depth_mm: Depth, width: int) -> Ints:
    """Number the connected surfaces among pixels given in reading order."""
    parents = np.arange(len(rows))
    latest = np.full(width, -1)  # each column's lowest pixel so far
    for pixel in range(len(rows)):
        row, column, depth = rows[pixel], columns[pixel], np.int64(depth_mm[pixel])
        beside = latest[column - 1] if column else -1
        if beside >= 0 and rows[beside] == row and abs(depth - np.int64(depth_mm[beside])) <= _JUMP_MM:
            parents[pixel] = _root(parents, beside)
        above = latest[column]
        if above >= 0 and rows[above] == row - 1 and abs(depth - np.int64(depth_mm[above])) <= _JUMP_MM:
            one, other = _root(parents, pixel), _root(parents, above)
            parents[max(one, other)] = min(one, other)
        latest[column] = pixel
    pieces = np.empty_like(parents)
    count = 0
    for pixel in range(len(rows)):
        pieces[pixel] = count if parents[pixel] == pixel else pieces[parents[pixel]]
        count += parents[pixel] == pixel
    return pieces


@inline
def _root(parents: Ints, pixel: int) -> int:
    while parents[pixel] != pixel:
        parents[pixel] = parents[parents[pixel]]
        pixel = parents[pixel]
    return pixel


@kernel
def _hole_share(runs: Shorts, depth_mm: Depth) -> float:
    """The pixels without a reading between two nearby runs at the same depth, against all inside the outline."""
    holes = 0
    for run in range(1, len(runs)):
        row, end, start = runs[run, 0], runs[run - 1, 1] + runs[run - 1, 2], runs[run, 1]
        if (
            runs[run - 1, 0] == row
            and abs(np.int64(depth_mm[row, start]) - np.int64(depth_mm[row, end - 1])) <= 2 * _JUMP_MM
        ):
            gap_mm = depth_mm[row, end:start]
            # With the room left out of a recording, the gap between the legs has no readings either.
            if len(gap_mm) < depth_mm.shape[1] // 40:
                holes += int((gap_mm == 0).sum())
    return float(holes / (holes + runs[:, 2].sum()))
