"""Asking for the PIN: to unlock the screen, and again before anything that could lock its owner out."""

from contextlib import suppress

from appliance.web._forms import text
from appliance.web._services import services, store
from core.notices import Refusal


def check_pin() -> None:
    """Refuse unless the form's `pin` is the unit's PIN, or the unit has none."""
    pin_hash = store.settings.pin_hash
    if pin_hash is None:
        return
    if not text("pin"):  # a forgotten field is no guess
        raise Refusal("wrong_secret", "Enter the unit’s PIN.")
    try:
        services.pin_attempts.check(pin_hash, text("pin"))
    finally:
        if services.pin_attempts.failures != store.settings.pin_failures:
            with suppress(Refusal):  # a full disk must not lock out the person who would make room
                store.change_settings(pin_failures=services.pin_attempts.failures)
