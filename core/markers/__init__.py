"""Motion capture: from named points in any axes to the two legs on the belt, and their relative phase."""

from core.markers._joints import Joints
from core.markers._phase import relative_phase
from core.markers._walk import MarkerWalk, marker_walk

__all__ = ["Joints", "MarkerWalk", "marker_walk", "relative_phase"]
