"""The one way from depth frames, or from the legs of motion capture, to a result."""

from core.analysis._analysis import Analysis, analyze
from core.analysis._leg_figures import analyze_legs

__all__ = ["Analysis", "analyze", "analyze_legs"]
