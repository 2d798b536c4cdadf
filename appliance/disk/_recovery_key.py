"""The recovery key. It is all digits, because those have the largest keys on the touchscreen."""

import secrets
import string

from core.notices import Refusal

KEY_DIGITS = 30  # 99 bits, which nobody can guess even with the disk in hand
_GROUP_DIGITS = 5


def new_recovery_key() -> str:
    return "".join(secrets.choice(string.digits) for _ in range(KEY_DIGITS))


def key_in_groups(key: str) -> list[str]:
    return [key[start : start + _GROUP_DIGITS] for start in range(0, len(key), _GROUP_DIGITS)]


def key_digits(typed: str) -> str:
    """Return the key in what was typed, whatever stands between its groups."""
    digits = "".join(character for character in typed if character in string.digits)
    if len(digits) != KEY_DIGITS:
        raise Refusal("bad_key", f"A recovery key has {KEY_DIGITS} digits, and this has {len(digits)}.")
    return digits
