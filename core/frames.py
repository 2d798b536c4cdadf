"""What every source of depth delivers."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

from core.arrays import Depth

View = Literal["front", "rear"]
Side = Literal["left", "right"]


@dataclass(frozen=True)
class StoredRipple:
    """The errors that a camera showed on flat surfaces before a walk. `docs/recording-format.md` has the layout."""

    FORMAT: ClassVar[int] = 1

    format: int
    rows: int
    columns: int
    error_per_km: bytes = field(repr=False)
    sd_per_km: bytes = field(repr=False)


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
    ripple: StoredRipple | None = None

    def binned(self, size_px: int) -> "Camera":
        """The camera whose pixels are whole squares of this one's."""
        cx, cy = ((centre + 0.5) / size_px - 0.5 for centre in (self.cx, self.cy))
        width, height = self.width // size_px, self.height // size_px
        return replace(self, width=width, height=height, fx=self.fx / size_px, fy=self.fy / size_px, cx=cx, cy=cy)


@dataclass(frozen=True)
class DepthFrame:
    time_s: float  # increasing, from any origin
    depth_mm: Depth  # [rows, columns] along the optical axis; 0 is no reading
