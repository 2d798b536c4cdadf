"""The walker alone, in the belt's axes. Camera pose, view and mirroring end here."""

from core.body._grid import CELL_MM, EMPTY, BodyImages

__all__ = ["CELL_MM", "EMPTY", "BodyImages"]
