"""Faults on demand for the simulated and replayed cameras, asked for through a file so that any process can."""

import os
import signal
import time
from pathlib import Path

FAULT_FILE_VARIABLE = "STRIDEMAP_FAULT_FILE"


def current_fault() -> str:
    """`stall`, `drop`, `unplug` or nothing. A `crash` or `hang` happens in here."""
    if not (name := os.environ.get(FAULT_FILE_VARIABLE)):
        return ""
    path = Path(name)
    try:
        fault = path.read_text().strip()
    except FileNotFoundError:
        return ""
    if fault == "crash":
        path.unlink(missing_ok=True)
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "hang":  # as inside a native call, which no polite signal interrupts
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM, signal.SIGINT})
        while path.exists():
            time.sleep(0.1)
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    return fault
