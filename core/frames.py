"""What every source of depth delivers."""

from dataclasses import dataclass
from typing import Literal

from core.arrays import Depth

View = Literal["front", "rear"]
Side = Literal["left", "right"]


@dataclass(frozen=True)
class Camera:
    """A pinhole camera. The intrinsics describe the image as it is delivered, mirrored or not."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    fps: float
    mirrored: bool = False
    view: View | None = None  # as declared; used only where the feet cannot tell
    simulated: bool = False


@dataclass(frozen=True)
class DepthFrame:
    time_s: float  # increasing, from any origin
    depth_mm: Depth  # [rows, columns] along the optical axis; 0 is no reading
