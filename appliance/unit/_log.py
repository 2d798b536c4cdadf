"""The service's log. It names sessions by number and never holds what a user typed."""

import logging
import os
import traceback
from contextlib import suppress
from typing import Any

from core.notices import Refusal


class _Discreet(logging.Formatter):
    """Leaves out an exception's message, which may quote a name or a path that holds one."""

    def formatException(self, ei: Any) -> str:
        kind, error, trace = ei
        detail = error.code if isinstance(error, Refusal) else getattr(error, "strerror", None) or ""
        return f"{''.join(traceback.format_tb(trace))}{kind.__name__} {detail}".rstrip()


def configure_logging() -> None:
    """To the journal when systemd runs us and systemd-python is installed, else to standard error."""
    handler: logging.Handler = logging.StreamHandler()
    handler.setFormatter(_Discreet("%(asctime)s %(levelname)s %(message)s"))
    if "JOURNAL_STREAM" in os.environ and not os.isatty(2):
        with suppress(ImportError):
            from systemd.journal import JournalHandler

            handler = JournalHandler(SYSLOG_IDENTIFIER="stridemap")
            handler.setFormatter(_Discreet())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("appliance").setLevel(logging.INFO)
