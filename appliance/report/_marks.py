"""What drawings are made of. Lengths are CSS pixels, from the top left corner."""

from dataclasses import dataclass
from typing import Literal

from appliance.report._look import INK, MUTED
from core.arrays import Bytes

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class Line:
    points: tuple[Point, ...]
    colour: str = INK
    width: float = 1.0


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    colour: str


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    radius: float
    colour: str = INK


@dataclass(frozen=True)
class Text:
    x: float
    y: float  # the baseline
    text: str
    anchor: Anchor = "start"
    colour: str = MUTED
    size: float = 12.0
    bold: bool = False


@dataclass(frozen=True, eq=False)
class Bitmap:
    x: float
    y: float
    width: float
    height: float
    rgba: Bytes


Mark = Line | Box | Dot | Text | Bitmap
