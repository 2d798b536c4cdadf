"""What the user may choose about an analysis."""

from dataclasses import dataclass
from typing import Literal

from core.frames import View

Distance = Literal["l2", "l1", "linf", "lmod", "lrad", "lmoy"]


@dataclass(frozen=True)
class Options:
    view: View | None = None  # overrides the camera's declared view
    stature_m: float | None = None  # overrides the measured stature
    distance: Distance = "l2"
