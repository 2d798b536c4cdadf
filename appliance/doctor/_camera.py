"""The camera, judged by the frames that arrive. It is tried in a process of its own, because its library may hang."""

import itertools
import multiprocessing
from collections.abc import Iterator
from contextlib import closing
from multiprocessing.connection import Connection
from pathlib import Path

from appliance.doctor._finding import Finding
from core.notices import Refusal
from core.room import advise
from drivers.cameras import LiveCamera, open_camera, usb_cameras

_WATCH_S = 2.0
_HARMLESS_LOSS = 0.05
_CAPTURE_PROCESS = "capture"  # the name that the running unit gives the process that holds its camera
_REPLUG = "unplug it and plug it in again"


def check_camera(spec: str, root: Path = Path("/"), patience_s: float = 60.0) -> list[Finding]:
    """`root` is where /sys, /dev and /proc are."""
    for camera in usb_cameras(root):
        if spec in ("auto", camera.family) and (holders := camera.holders(root)):
            number, name = holders[0]
            if name == _CAPTURE_PROCESS:
                return [Finding("ok", f"The {camera.model} is in use by the running unit: stop that to test it here.")]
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
            findings = list(_watch(source))
    except Refusal as refusal:
        findings = [Finding("fault", refusal.message)]
    answers.send(findings)


def _watch(source: LiveCamera) -> Iterator[Finding]:
    camera, wanted = source.camera, max(2, round(_WATCH_S * source.camera.fps))
    frames = list(itertools.islice(source.frames(), wanted))
    if len(frames) < wanted:
        trouble = f"stopped after {len(frames)} frames" if frames else "is listed but sends no frames"
        yield Finding("fault", f"{source.name} {trouble}: {_REPLUG}.")
        return
    rate = (len(frames) - 1) / (frames[-1].time_s - frames[0].time_s)
    yield Finding("ok", f"{source.name} sends {camera.width}×{camera.height} at {rate:.0f} frames a second.")
    if (lost := source.dropped_frames) > _HARMLESS_LOSS * wanted:
        yield Finding("fault", f"{lost} of {wanted + lost} frames were lost: try a shorter cable, and no hub.")
    for notice in (*source.notices, *advise(camera, frames)):
        yield Finding("warning", notice.message)
