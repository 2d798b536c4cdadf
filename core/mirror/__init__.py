"""The mean stride against its own mirror image half a stride later: where, how much, and on which side."""

from core.mirror._comparison import Filming, MirrorComparison, mirror_comparison

__all__ = ["Filming", "MirrorComparison", "mirror_comparison"]
