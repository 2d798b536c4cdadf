"""Running the system's disk programs."""

import logging
import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

from core.notices import Refusal

_log = logging.getLogger(__name__)


class ProgramFailed(Refusal):
    def __init__(self, program: str, status: int, complaint: str) -> None:
        super().__init__("disk_failed", f"The disk could not be used. {program} says: {complaint.rstrip('.')}.")
        self.status = status


def run(*words: str | Path, typed: str = "", environment: Mapping[str, str] | None = None) -> str:
    """Return what the program prints. Secrets go in `typed` or `environment`, since anyone can read a command line."""
    done = subprocess.run(
        words,
        input=typed,
        capture_output=True,
        text=True,
        errors="replace",
        env={**os.environ, **(environment or {})},
        check=False,
    )
    if done.returncode != 0:
        _log.warning("%s ended with status %d: %s", words[0], done.returncode, done.stderr.strip())
        last_line = done.stderr.strip().rpartition("\n")[2]
        raise ProgramFailed(Path(words[0]).name, done.returncode, last_line or f"status {done.returncode}")
    return done.stdout


def succeeds(*words: str | Path) -> bool:
    try:
        run(*words)
    except ProgramFailed:
        return False
    return True
