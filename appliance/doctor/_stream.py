"""Whether the camera's frames come as they should."""

from collections.abc import Iterator

from appliance.doctor._finding import Finding
from appliance.unit import Watched

_FAULTY_LOSS, _NOTABLE_LOSS = 0.05, 0.01  # a result warns above the first, and a recording notes the second
_NOTABLE_GAP_S = 0.3  # about half a step
_SLOWEST_MODELLED_FPS = 13
_FAULTY_CLOCK_ERROR = 0.02  # 10 ms of a step; a quartz is a hundred times better
_CABLE = "try a shorter cable, and no hub"


def judge_stream(watched: Watched) -> Iterator[Finding]:
    camera, lost = watched.camera, watched.lost_frames
    rate, expected = (watched.frames - 1) / watched.seconds, watched.frames + lost
    yield Finding("ok", f"{watched.name} sends {camera.width}×{camera.height} at {rate:.0f} frames a second.")
    for notice in watched.notices:
        yield Finding("warning", notice.message)

    losses = f"{lost} of {expected} frames were lost in {watched.seconds:.0f} s"
    if lost > _FAULTY_LOSS * expected:
        yield Finding("fault", f"{losses}: {_CABLE}.")
    elif watched.longest_gap_s > _NOTABLE_GAP_S:
        yield Finding("warning", f"{losses}, with a gap of {watched.longest_gap_s:.1f} s: {_CABLE}.")
    elif lost > _NOTABLE_LOSS * expected:
        yield Finding("warning", f"{losses}: {_CABLE}.")
    else:
        yield Finding("ok", f"{losses}.")

    if round(rate) < _SLOWEST_MODELLED_FPS:
        yield Finding("warning", f"No accuracy was modelled for under {_SLOWEST_MODELLED_FPS} frames a second.")
    if watched.clock_error is not None and abs(watched.clock_error) > _FAULTY_CLOCK_ERROR:
        how = f"{100 * abs(watched.clock_error):.0f} % {'fast' if watched.clock_error > 0 else 'slow'}"
        yield Finding("fault", f"The camera's clock runs {how}, so step times would be wrong: try another camera.")
