"""The pages' side of the socket. Root trusts nothing that is sent from here."""

import socket
from contextlib import suppress
from pathlib import Path

import msgspec

from appliance.disk._erasing_folder import mark_for_erasing
from appliance.disk._messages import Answer, Done, EnrolKey, MarkForErasing, OnProgress, Refused, Request, as_line
from appliance.disk._state import disk_state
from core.notices import Refusal

SOCKET = Path("/run/stridemap-disk.sock")


def enrol_recovery_key(key: str) -> None:
    """Let this key, and no earlier one, open the encrypted data. Nothing is done if the data is not encrypted."""
    if disk_state() == "encrypted":
        ask_root(EnrolKey(key))


def erase_unit(data_folder: Path) -> None:
    """Have all data destroyed at the next start, which the caller brings about. Nothing takes this back."""
    if disk_state() is None:
        mark_for_erasing(data_folder)
    else:
        ask_root(MarkForErasing())


def ask_root(request: Request, on_progress: OnProgress | None = None) -> None:
    """Return once the request is carried out, or raise the reason why it was not."""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as root:
        root.connect(str(SOCKET))
        root.sendall(as_line(request))
        with root.makefile("rb") as lines:
            for line in lines:
                answer = msgspec.json.decode(line, type=Answer)
                if isinstance(answer, Done):
                    return
                if isinstance(answer, Refused):
                    raise Refusal(answer.code, answer.message)
                if on_progress:
                    on_progress(answer.fraction, answer.message)
    raise Refusal("disk_service", "The unit’s disk service did not answer. Restart the unit and try again.")
