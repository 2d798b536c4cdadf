"""USB sticks: finding them, putting a checked folder of files on one, and releasing it (docs/export.md)."""

from drivers.sticks._checksums import damaged_files
from drivers.sticks._delivery import (
    Delivery,
    Item,
    OnProgress,
    Write,
    can_hold,
    check_room,
    deliver,
    delivered_folders,
    room_taken,
)
from drivers.sticks._eject import eject
from drivers.sticks._faults import check_present, explained
from drivers.sticks._mounts import Stick, find_sticks, stick_by_id

__all__ = [
    "Delivery",
    "Item",
    "OnProgress",
    "Stick",
    "Write",
    "can_hold",
    "check_present",
    "check_room",
    "damaged_files",
    "deliver",
    "delivered_folders",
    "eject",
    "explained",
    "find_sticks",
    "room_taken",
    "stick_by_id",
]
