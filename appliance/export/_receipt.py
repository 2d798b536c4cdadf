"""How a job on a stick ends."""

from dataclasses import dataclass

from core.notices import Refusal
from drivers.sticks import Delivery, OnProgress, Stick, eject


@dataclass(frozen=True)
class Receipt:
    message: str
    folder: str  # from the top of the stick
    files: int  # written and read back
    safe_to_remove: bool
    update: str | None = None  # the version for which the stick was left mounted


def release(stick: Stick, delivery: Delivery, news: str, on_progress: OnProgress) -> Receipt:
    on_progress(1.0, "Releasing the stick")
    try:
        eject(stick)
    except Refusal as refusal:
        if refusal.code != "stick_busy":
            raise
        return Receipt(f"{news} {refusal}", delivery.folder, delivery.files, safe_to_remove=False)
    return Receipt(f"{news} The stick is safe to remove.", delivery.folder, delivery.files, safe_to_remove=True)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def unheeded(fraction: float, words: str) -> None:
    """For a caller that shows no progress."""


def size(count_bytes: int) -> str:
    return f"{count_bytes / 1e9:.1f} GB" if count_bytes >= 1e9 else f"{count_bytes / 1e6:.0f} MB"
