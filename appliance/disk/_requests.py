"""The pages' side of the socket. Root trusts nothing that is sent from here."""

import socket
from contextlib import suppress
from pathlib import Path

import msgspec

from appliance.disk import _messages as messages
from appliance.disk._erasing_folder import mark_for_erasing
from appliance.disk._state import disk_state
from core.notices import Refusal

SOCKET = Path("/run/stridemap-disk.sock")


def enrol_recovery_key(key: str) -> None:
    """Let this key, and no earlier one, open the encrypted data. Nothing is done if the data is not encrypted."""
    if disk_state() == "encrypted":
        _ask_root(messages.EnrolKey(key))


def erase_unit(data_folder: Path) -> None:
    """Have all data destroyed at the next start, which the caller brings about. Nothing takes this back."""
    if disk_state() is None:
        mark_for_erasing(data_folder)
    else:
        mark_partition_for_erasing()


def mark_partition_for_erasing() -> None:
    _ask_root(messages.MarkForErasing())


def unlock(key: str) -> None:
    """Open the data with the recovery key. The unit then starts by itself."""
    _ask_root(messages.Unlock(key))


def go_on_unencrypted() -> None:
    """Format the blank data partition without encryption. The unit then starts by itself."""
    _ask_root(messages.GoOnUnencrypted())


def erase_marked_partition(on_progress: messages.OnProgress) -> None:
    _ask_root(messages.Erase(), on_progress)


def install_on(disk_name: str, on_progress: messages.OnProgress) -> None:
    _ask_root(messages.Install(disk_name), on_progress)


def _ask_root(request: messages.Request, on_progress: messages.OnProgress | None = None) -> None:
    """Return once the request is carried out, or raise the reason why it was not."""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as root:
        root.connect(str(SOCKET))
        root.sendall(messages.as_line(request))
        with root.makefile("rb") as lines:
            for line in lines:
                answer = msgspec.json.decode(line, type=messages.Answer)
                if isinstance(answer, messages.Done):
                    return
                if isinstance(answer, messages.Refused):
                    raise Refusal(answer.code, answer.message)
                if on_progress:
                    on_progress(answer.fraction, answer.message)
    raise Refusal("disk_service", "The unit’s disk service did not answer. Restart the unit and try again.")
