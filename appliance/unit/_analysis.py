"""The analysis process: warmed before the first patient, it reads each recording while that is being written."""

import ctypes
import gc
import logging
import os
import queue
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

from appliance.recordings import analyze_recording, with_notices
from appliance.store import RECORDING_NAME
from appliance.unit import _messages as say
from appliance.unit._child import Parent
from appliance.unit._importing import import_recording, kept_hints
from appliance.warm_up import warm_up
from core.analysis import Analysis
from core.notices import Notice, Refusal
from core.result import Outcome
from drivers.recording import RecordingSource

_REPORT_EVERY_S = 0.25
_BROKE = Notice("analysis_error", "The analysis met a fault in this program. The recording is kept.")
_log = logging.getLogger(__name__)

_Job = tuple[say.Analyze | say.Import, threading.Event]  # the event is set once the file grows no more


def run(parent: Parent) -> None:
    os.nice(5)  # this work can catch up later; capture and the screen cannot
    jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
    threading.Thread(target=_take_commands, args=(parent, jobs), daemon=True).start()
    warm_up()
    _release_memory()
    parent.send(say.Warm())
    while job := jobs.get():
        parent.send(_attempt(parent, *job))
        _release_memory()


def _take_commands(parent: Parent, jobs: "queue.SimpleQueue[_Job | None]") -> None:
    complete = threading.Event()
    for command in parent.commands():
        if isinstance(command, say.Analyze | say.Import):
            complete = threading.Event()
            jobs.put((command, complete))
        if not (isinstance(command, say.Analyze) and command.growing):
            complete.set()
    jobs.put(None)


def _attempt(parent: Parent, job: say.Analyze | say.Import, complete: threading.Event) -> object:
    due = _every(_REPORT_EVERY_S)

    def show_life() -> None:
        if due():
            parent.send(say.Working())

    try:
        if isinstance(job, say.Import):
            return say.Imported(import_recording(job, show_life))
        if job.path.name != RECORDING_NAME:
            return say.Analyzed(analyze_recording(job.path, job.options, kept_hints(job.path)))
        return say.Analyzed(_follow(parent, job, complete))
    except Refusal as refusal:
        return say.Failed(Notice(refusal.code, refusal.message))
    except Exception:
        _log.exception("The analysis failed")
        return say.Failed(_BROKE)


def _follow(parent: Parent, job: say.Analyze, complete: threading.Event) -> Outcome:
    due = _every(_REPORT_EVERY_S)
    with closing(RecordingSource(job.path, growing=lambda: not complete.is_set())) as source:
        analysis = Analysis(source.camera, job.options)
        for frame in source.frames():
            analysis.add(frame)
            if due():
                parent.send(say.Working() if complete.is_set() else analysis.progress())
        return with_notices(analysis.finish(), source.notices)


def _every(interval_s: float) -> Callable[[], bool]:
    last_s = time.monotonic()

    def due() -> bool:
        nonlocal last_s
        if time.monotonic() - last_s < interval_s:
            return False
        last_s = time.monotonic()
        return True

    return due


def _release_memory() -> None:
    """Without this, the C library would hold the longest walk's memory for ever."""
    gc.collect()
    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
