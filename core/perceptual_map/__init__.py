"""The perceptual map of gait asymmetry and its index, ASI (Moevus 2015). See docs/methods/map.md."""

from core.perceptual_map._map import MapParameters, PerceptualMap, perceptual_map

__all__ = ["MapParameters", "PerceptualMap", "perceptual_map"]
