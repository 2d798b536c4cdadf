"""From a recording on disk to its outcome. `analyze`, `study` and the import from a stick all come through here."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from core.notices import Notice
from core.options import Options
from core.result import Outcome
from drivers.formats import NO_HINTS, Hints, open_recording
from drivers.source import Source

OnFrame = Callable[[int, int | None], object]  # frames done, and of how many if that is known

_DEFAULTS = Options()


def analyze_recording(
    path: Path, options: Options = _DEFAULTS, hints: Hints = NO_HINTS, on_frame: OnFrame | None = None
) -> Outcome:
    with closing(open_recording(path, hints)) as source:
        return _with_notices(_analyze_depth(source, options, on_frame), source.notices)


def _analyze_depth(source: Source, options: Options, on_frame: OnFrame | None) -> Outcome:
    from core.analysis import Analysis  # numba is slow to import, and a refused file should not wait for it

    analysis = Analysis(source.camera, options)
    total = source.frame_count
    for done, frame in enumerate(source.frames(), 1):
        analysis.add(frame)
        if on_frame:
            on_frame(done, total)
    return analysis.finish()


def _with_notices(outcome: Outcome, notices: Iterable[Notice]) -> Outcome:
    warnings = tuple(dict.fromkeys((*notices, *outcome.result.warnings)))
    return replace(outcome, result=replace(outcome.result, warnings=warnings))
