"""Auvinet's mean step cycle model, and ILong as it is read from those images."""

from core.cycle._ilong import image_curve_mm
from core.cycle._model import mean_step_cycle

__all__ = ["image_curve_mm", "mean_step_cycle"]
