"""Whether the camera opens and sends frames at all. It is tried in a process of its own: its library may hang."""

import itertools
import multiprocessing
from contextlib import closing
from multiprocessing.connection import Connection
from pathlib import Path

from appliance.doctor._finding import Finding, not_checked
from core.notices import Refusal
from drivers.cameras import LiveCamera, open_camera, usb_cameras

_FRAMES = 5
_CAPTURE_PROCESS = "capture"  # the name that the running unit gives the process that holds its camera
_REPLUG = "unplug it and plug it in again"


def try_camera(spec: str, root: Path = Path("/"), patience_s: float = 60.0) -> list[Finding]:
    """Return why the camera cannot be checked, or nothing if it can. `root` is where /sys, /dev and /proc are."""
    for camera in usb_cameras(root):
        if spec in ("auto", camera.family) and (holders := camera.holders(root)):
            number, name = holders[0]
            if name == _CAPTURE_PROCESS:
                in_use = Finding("ok", f"The {camera.model} is in use by the running unit.")
                return [in_use, not_checked("Use Settings > Check this unit, or stop the unit to test it here.")]
            return [
                Finding("fault", f"The {camera.model} is busy: close {name} (process {number}), which has it open.")
            ]
    return _try_apart(spec, root, patience_s)


def _try_apart(spec: str, root: Path, patience_s: float) -> list[Finding]:
    context = multiprocessing.get_context("spawn")
    answers, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_try, args=(spec, root, theirs), daemon=True)
    with theirs:
        process.start()
    try:
        if not answers.poll(patience_s):
            return [Finding("fault", f"The camera's library hangs: {_REPLUG}, or power the unit off and on.")]
        return list(answers.recv())
    except EOFError:
        return [Finding("fault", f"The camera's library crashed: {_REPLUG}.")]
    finally:
        process.kill()
        process.join(5)
        answers.close()


def _try(spec: str, root: Path, answers: Connection) -> None:
    try:
        with closing(open_camera(spec, root)) as source:
            findings = _read_some(source)
    except Refusal as refusal:
        findings = [Finding("fault", refusal.message)]
    answers.send(findings)


def _read_some(source: LiveCamera) -> list[Finding]:
    count = len(list(itertools.islice(source.frames(), _FRAMES)))
    if count == _FRAMES:
        return []
    trouble = f"stopped after {count} frames" if count else "is listed but sends no frames"
    return [Finding("fault", f"{source.name} {trouble}: {_REPLUG}.")]
