"""The orthographic grid that body frames are drawn on."""

from dataclasses import dataclass

from core.arrays import Floats, Shorts

CELL_MM = 5.0
EMPTY = -32768


@dataclass(frozen=True)
class BodyImages:
    """Some body frames as orthographic images of the surface that the camera saw.

    The head is up and the last row rests on the belt. The patient's left is on the left, and the line between
    the two middle columns follows the pelvis as it drifts.
    """

    times_s: Floats
    forward_mm: Shorts  # [frames, rows, columns] ahead of the pelvis's surface; EMPTY off the body
