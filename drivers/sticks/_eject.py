"""Unmounting a stick, after which it is safe to remove."""

import os
import shutil
import socket
import subprocess
from pathlib import Path

from core.notices import Refusal
from drivers.sticks import _mounts as mounts
from drivers.sticks._faults import check_present
from drivers.sticks._mounts import Stick

# The service is unprivileged. On the unit, this socket's one job is to unmount a stick for it.
_HELPER = Path("/run/stridemap-eject.sock")
_PATIENCE_S = 120


def eject(stick: Stick) -> None:
    check_present(stick)
    by_helper = stick.path.parent == mounts.UNIT_FOLDER and _HELPER.exists()
    try:
        complaint = _ask_helper(stick) if by_helper else _run_unmount(stick)
    except (OSError, subprocess.TimeoutExpired) as error:
        complaint = str(error)
    if complaint or stick.is_mounted():
        cause = complaint.rstrip(".") or "it is still mounted"
        raise Refusal("stick_busy", f"The stick could not be released ({cause}). Do not pull it out yet.")


def _ask_helper(stick: Stick) -> str:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_PATIENCE_S)
        connection.connect(str(_HELPER))
        connection.sendall(os.fsencode(stick.path.name) + b"\n")
        with connection.makefile("rb") as answers:
            answer = answers.read(1000).decode(errors="replace").strip()
    return "" if answer == "ok" else answer or "no answer"


def _run_unmount(stick: Stick) -> str:
    if os.geteuid() != 0 and stick.source.startswith("/dev/") and shutil.which("udisksctl"):
        command = ["udisksctl", "unmount", "--no-user-interaction", "--block-device", stick.source]
    else:
        command = ["umount", str(stick.path)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=_PATIENCE_S)
    return (done.stderr.strip().rpartition(": ")[2] or f"{command[0]} failed") if done.returncode else ""
