"""`stridemap analyze`."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from appliance.cli._hints import add_hint_arguments, hints_from
from appliance.documents import result_to_json
from appliance.recordings import OnFrame, analyze_recording
from core.frames import View
from core.options import SHORTEST_CM, TALLEST_CM, Distance, Options, typed_stature_m

_FRAMES_A_LINE = 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING", help="a folder or file of depth or motion capture")
    parser.add_argument("--json", action="store_true", help="print the result as JSON instead of a summary")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write result.json, map.png and the reports here")
    parser.add_argument("--view", choices=get_args(View), help="where the camera stood, if the feet cannot tell")
    parser.add_argument(
        "--height-cm",
        dest="stature_m",
        type=_stature_m,
        metavar="N",
        help="the walker's height, instead of measuring it",
    )
    parser.add_argument("--distance", choices=get_args(Distance), default="l2", help="for the map (default: l2)")
    add_hint_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    options = Options(arguments.view, arguments.stature_m, arguments.distance)
    with _progress() as on_frame:
        outcome = analyze_recording(arguments.recording, options, hints_from(arguments), on_frame)
    if arguments.json:
        sys.stdout.buffer.write(result_to_json(outcome.result) + b"\n")
    else:
        from appliance.report import summary_text

        sys.stdout.buffer.write(f"{summary_text(outcome.result)}\n".encode(sys.stdout.encoding, errors="replace"))
    sys.stdout.flush()
    if arguments.out:
        from appliance.report import Visit, write_outputs

        written = write_outputs(outcome, arguments.out, Visit(patient=arguments.recording.resolve().name))
        print(f"Wrote {', '.join(path.name for path in written)} to {arguments.out}", file=sys.stderr)


@contextmanager
def _progress() -> Iterator[OnFrame]:
    """A bar on a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _log_progress
        return
    from tqdm import tqdm

    with tqdm(desc="Analysing", unit=" frames", leave=False, delay=0.01) as bar:

        def advance(done: int, total: int | None) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def _log_progress(done: int, total: int | None) -> None:
    if done == total or done % _FRAMES_A_LINE == 0:
        print(f"Analysing: {done}{f' of {total}' if total else ''} frames", file=sys.stderr)


def _stature_m(text: str) -> float:
    if (stature_m := typed_stature_m(text)) is None:
        raise argparse.ArgumentTypeError(f"give the height in centimetres, from {SHORTEST_CM} to {TALLEST_CM}")
    return stature_m
