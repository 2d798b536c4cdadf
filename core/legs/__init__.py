"""The two legs, frame by frame."""

from core.legs._tracks import LEFT, RIGHT, Legs, X, Z

__all__ = ["LEFT", "RIGHT", "Legs", "X", "Z"]
