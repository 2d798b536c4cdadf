"""Destroying all of a unit's data takes a typed word, which no stray tap can give."""

from appliance.web._forms import text
from core.notices import Refusal

ERASE_WORD = "ERASE"


def check_erase_word() -> None:
    if text("confirm").strip().upper() != ERASE_WORD:
        raise Refusal("bad_confirmation", f"Nothing was erased. Type {ERASE_WORD} to confirm.")
