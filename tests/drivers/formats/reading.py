from contextlib import closing

import numpy as np
import pytest

from core.notices import Refusal
from drivers.formats import NO_HINTS, MarkerTrial, open_recording


def read(path, hints=NO_HINTS):
    """The source, its times from the first, and its cube."""
    with closing(open_recording(path, hints)) as source:
        frames = list(source.frames())
    times_s = np.array([frame.time_s - frames[0].time_s for frame in frames])
    return source, times_s, np.array([frame.depth_mm for frame in frames])


def read_anything(path, hints=NO_HINTS):
    opened = open_recording(path, hints)
    if isinstance(opened, MarkerTrial):
        return opened
    with closing(opened):
        return list(opened.frames())


def refusal(path, hints=NO_HINTS):
    with pytest.raises(Refusal) as raised:
        read_anything(path, hints)
    return raised.value


def codes(holder):
    return {notice.code for notice in holder.notices}
