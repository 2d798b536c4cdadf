"""The room as the camera sees it before any walk is known: what to record, and what to tell the installer."""

from core.room._advice import advise, upright_turns
from core.room._floor import find_floor
from core.room._hand import raised_hand
from core.room._presence import Presence, presence_of
from core.room._surfaces import Surface, find_surfaces
from core.room._volume import WalkingVolume, warm_up

__all__ = [
    "Presence",
    "Surface",
    "WalkingVolume",
    "advise",
    "find_floor",
    "find_surfaces",
    "presence_of",
    "raised_hand",
    "upright_turns",
    "warm_up",
]
