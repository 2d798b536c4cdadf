"""Installing or erasing, which takes too long for a request."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from appliance.disk import OnProgress
from core.notices import Refusal


@dataclass(frozen=True)
class Job:
    state: Literal["running", "done", "failed"]
    fraction: float | None = None
    message: str = ""


class Worker:
    """Runs one job at a time, and remembers the last."""

    def __init__(self) -> None:
        self.job: Job | None = None
        self._turn = threading.Lock()

    def start(self, work: Callable[[OnProgress], None]) -> None:
        """Does nothing while a job is running or done, so that a second tap is harmless."""
        with self._turn:
            if self.job is None or self.job.state == "failed":
                self.job = Job("running")
                threading.Thread(target=self._run, args=(work,), name="disk", daemon=True).start()

    def forget_failure(self) -> None:
        with self._turn:
            if self.job is not None and self.job.state == "failed":
                self.job = None

    def _run(self, work: Callable[[OnProgress], None]) -> None:
        def on_progress(fraction: float | None, message: str) -> None:
            self.job = Job("running", fraction, message)

        try:
            work(on_progress)
        except Refusal as refusal:
            self.job = Job("failed", message=refusal.message)
        else:
            self.job = Job("done")
