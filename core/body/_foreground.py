"""Whatever is over the belt in a depth frame and is neither furniture nor noise."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Depth, Floats, Ints, Singles
from core.belt import Scene
from core.body._silhouette import Silhouette
from core.compiled import inline, kernel

JUMP_MM = 45  # neighbours further apart than this lie on different surfaces
_SMALLEST_PIECE_M2 = 0.0012  # flying pixels and specks of noise are smaller
_SMALLEST_WALKER_M2 = 0.06
_HALF_BELT_M = 0.35
_BESIDE_M = 0.4  # a piece whose middle is further from the walker's is someone beside the belt
_DECK_NOISE_M = 0.045  # a piece whose middle is lower is the deck's own noise


@dataclass(frozen=True)
class Foreground:
    pixels: Ints  # places in the flattened image, in reading order
    points_m: Singles  # [3, points] in the scene's frame
    areas_m2: Floats  # that each point stands for, facing the camera

    def only(self, chosen: Bools) -> "Foreground":
        return Foreground(self.pixels[chosen], np.compress(chosen, self.points_m, axis=1), self.areas_m2[chosen])


def foreground_of(scene: Scene, depth_mm: Depth) -> Foreground:
    """Empty when it is too small for a person."""
    camera = scene.camera
    pixels = np.flatnonzero((depth_mm >= scene.nearest_mm) & (depth_mm < scene.furthest_mm))
    candidates = Silhouette.of(depth_mm, pixels)
    points_m = candidates.points_m(scene.pixel_matrix)
    rows = pixels // camera.width
    columns = pixels - rows * camera.width  # NumPy's remainder is several times slower
    areas_m2 = np.square(candidates.depth_mm / 1000.0) / (camera.fx * camera.fy)
    kept = _over_belt(_pieces(rows, columns, candidates.depth_mm, camera.width), points_m, areas_m2)
    return Foreground(pixels, points_m, areas_m2).only(kept)


def _over_belt(pieces: Ints, points_m: Singles, areas_m2: Floats) -> Bools:
    """The largest piece over the belt is a trunk. Limbs come apart from it where something hides the joint."""
    over_belt_m2, size_m2, *moments_m3 = _piece_sums(pieces, points_m, areas_m2)
    middle_x, middle_y, _ = moments_m3 / (size_m2 + 1e-12)
    near = (np.abs(middle_x - middle_x[over_belt_m2.argmax()]) < _BESIDE_M) | (np.abs(middle_x) < _HALF_BELT_M)
    kept = near & (size_m2 > _SMALLEST_PIECE_M2) & (middle_y > _DECK_NOISE_M)
    points_kept: Bools = kept[pieces] & (size_m2[kept].sum() >= _SMALLEST_WALKER_M2)
    return points_kept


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
        if beside >= 0 and rows[beside] == row and abs(depth - np.int64(depth_mm[beside])) <= JUMP_MM:
            parents[pixel] = _root(parents, beside)
        above = latest[column]
        if above >= 0 and rows[above] == row - 1 and abs(depth - np.int64(depth_mm[above])) <= JUMP_MM:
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
