"""The room as the camera sees it before any walk is known: what to record, and what to tell the installer."""

from core.room._advice import advise, upright_turns
from core.room._hand import raised_hand
from core.room._presence import someone_stands
from core.room._volume import WalkingVolume, warm_up

__all__ = ["WalkingVolume", "advise", "raised_hand", "someone_stands", "upright_turns", "warm_up"]
