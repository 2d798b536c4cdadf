"""The belt's frame, found from the recording itself."""

from core.belt._planes import Plane, find_planes, fit_plane, points_of, rays

__all__ = ["Plane", "find_planes", "fit_plane", "points_of", "rays"]
