"""The two legs, frame by frame."""

from core.legs._limbs import legs_from_slices, stature_from_knees
from core.legs._slices import LegSlicer, LegSlices
from core.legs._tracks import LEFT, RIGHT, Legs, X, Z

__all__ = ["LEFT", "RIGHT", "LegSlicer", "LegSlices", "Legs", "X", "Z", "legs_from_slices", "stature_from_knees"]
