"""Frames in, one at a time. A live session and a recording take this same path."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from core.analysis._live import LiveGait
from core.analysis._outcome import outcome_of
from core.analysis._refusals import refusal
from core.analysis._survey import survey
from core.analysis._take import Take
from core.analysis._walk import Walk, walk_of
from core.frames import Camera, DepthFrame
from core.notices import Refusal
from core.options import Options
from core.result import Outcome, Progress
from core.ripple import subsampled

_FIRST_SURVEY_S, _NEXT_SURVEY_S, _LONGEST_SURVEY_S = 5.0, 1.5, 11.0
_CLOSEST_FRAMES_S = 0.021  # every second frame of 60 a second is plenty
_FINEST_FOCAL_PX = 750  # finer pixels than this add time and memory, and nothing on a 5 mm grid
_VAGUE = ("no_walker", "lens_covered", "no_steps")


class Analysis:
    """Waits for walking, calibrates itself on it, and from then on keeps only the walker of each frame."""

    def __init__(self, camera: Camera, options: Options = Options()) -> None:
        self._every = int(camera.fx // _FINEST_FOCAL_PX) + 1
        self._camera = _coarser(camera, self._every)
        self._options = options
        self._times_s: list[float] = []  # of all frames, from the first
        self._origin_s = 0.0
        self._kept_s = -np.inf
        self._waiting: deque[DepthFrame] = deque()
        self._survey_at_s = _FIRST_SURVEY_S
        self._obstacle = refusal("no_frames")
        self._takes: list[Take] = []
        self._take: Take | None = None
        self._camera_moved = False
        self._live = LiveGait()

    def add(self, frame: DepthFrame) -> None:
        if not self._times_s:
            self._origin_s = frame.time_s
        time_s = frame.time_s - self._origin_s
        self._times_s.append(time_s)
        if not time_s - self._kept_s >= _CLOSEST_FRAMES_S:
            return
        self._kept_s = time_s
        frame = DepthFrame(time_s, np.require(frame.depth_mm[:: self._every, :: self._every], np.uint16, ["C", "W"]))
        if self._take is None:
            self._wait(frame)
            return
        self._take.add(frame)
        if self._take.camera_moved:
            self._camera_moved = True
            self._take, self._survey_at_s = None, time_s + _FIRST_SURVEY_S

    def progress(self) -> Progress:
        return self._live.progress(self._take)

    def finish(self) -> Outcome:
        """Raises a Refusal when the frames hold no walk."""
        return outcome_of(self.walk(), self._options)

    def walk(self) -> Walk:
        """The longest stretch that was filmed from one pose, before anything is measured on it."""
        if self._waiting:
            self._survey(last_chance=True)
        if not self._takes:
            raise self._obstacle
        return walk_of(self._takes, np.array(self._times_s), self._camera_moved, self._options)

    def _wait(self, frame: DepthFrame) -> None:
        self._waiting.append(frame)
        if frame.time_s >= self._survey_at_s:
            self._survey_at_s = frame.time_s + _NEXT_SURVEY_S
            full = frame.time_s - self._waiting[0].time_s > _LONGEST_SURVEY_S - _NEXT_SURVEY_S
            self._survey(last_chance=False, on_the_spot=full)
            while self._waiting and self._survey_at_s - self._waiting[0].time_s > _LONGEST_SURVEY_S:
                self._waiting.popleft()

    def _survey(self, last_chance: bool, on_the_spot: bool = True) -> None:
        try:
            setup = survey(self._camera, list(self._waiting), self._options, last_chance, on_the_spot)
        except Refusal as obstacle:
            # The patient has often left by the end, so an earlier, more telling reason stands.
            if obstacle.code not in _VAGUE or self._obstacle.code in (*_VAGUE, "no_frames"):
                self._obstacle = obstacle
            if obstacle.code == "camera_moved" and not last_chance:
                self._camera_moved = True
                self._waiting = deque(list(self._waiting)[len(self._waiting) // 2 :])
            return
        self._take, self._live = Take(setup), LiveGait()
        self._takes.append(self._take)
        while self._waiting:
            self._take.add(self._waiting.popleft())


def analyze(camera: Camera, frames: Iterable[DepthFrame], options: Options = Options()) -> Outcome:
    analysis = Analysis(camera, options)
    for frame in frames:
        analysis.add(frame)
    return analysis.finish()


def _coarser(camera: Camera, every: int) -> Camera:
    size = {name: -(-getattr(camera, name) // every) for name in ("width", "height")}
    coarser = replace(camera, **size, **{name: getattr(camera, name) / every for name in ("fx", "fy", "cx", "cy")})
    return replace(coarser, ripple=camera.ripple and subsampled(camera, camera.ripple, coarser, every))
