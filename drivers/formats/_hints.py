"""What a person can tell us about a file that does not say it itself."""

from dataclasses import dataclass
from typing import Literal

from core.notices import Refusal

Question = Literal["camera_model", "fps", "depth_unit_m", "mirrored", "frame_axis"]  # each names a field of Hints


@dataclass(frozen=True)
class Hints:
    """A value given here overrides the file's own. The camera model only stands in for missing intrinsics."""

    camera_model: str | None = None  # a key of CAMERA_MODELS
    fx: float | None = None
    fy: float | None = None
    cx: float | None = None
    cy: float | None = None
    fps: float | None = None
    depth_unit_m: float | None = None
    mirrored: bool | None = None
    frame_axis: Literal["first", "last"] | None = None  # of a cube
    marker_map: str | None = None  # its path


NO_HINTS = Hints()


class HintsNeeded(Refusal):
    """The file can be read once these questions are answered."""

    def __init__(self, code: str, message: str, questions: tuple[Question, ...] = ()) -> None:
        super().__init__(code, message)
        self.questions = questions
