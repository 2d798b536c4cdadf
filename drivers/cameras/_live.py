"""What all live cameras have in common."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from importlib import import_module
from types import ModuleType

from core.frames import Camera, DepthFrame
from core.notices import Notice, Refusal

QUEUE_FRAMES = 60  # what may wait for a slow disk; beyond that frames are lost, and counted
WAIT_S = 0.2  # no wait is longer, so that signals and close() are acted on
_SILENCE_S = 5.0


class NotFound(Refusal):
    """The library works and lists no camera."""

    def __init__(self, message: str) -> None:
        super().__init__("no_camera", message)


class LiveCamera(ABC):
    """A Source without end, which counts the frames that it lost."""

    def __init__(self, name: str, camera: Camera, notices: Sequence[Notice] = ()) -> None:
        self.name = name
        self.camera = camera
        self.notices = tuple(notices)
        self.frame_count: int | None = None
        self.dropped_frames = 0
        self._closed = False
        self._reading = threading.RLock()

    def frames(self) -> Iterator[DepthFrame]:
        """Ends when the camera is gone, closed, or has been silent for five seconds."""
        last_time_s, waiting_since_s = None, time.monotonic()
        while time.monotonic() - waiting_since_s < _SILENCE_S:
            try:
                with self._reading:
                    if self._closed:
                        return
                    frame = self._next_frame()
            except EOFError:
                return
            if frame is None:
                continue
            if last_time_s is not None:
                # By time, because frame numbers are absent or counted on the host. A late frame is not a lost one.
                self.dropped_frames += max(0, int((frame.time_s - last_time_s) * self.camera.fps + 0.25) - 1)
            yield frame
            last_time_s, waiting_since_s = frame.time_s, time.monotonic()

    def close(self) -> None:
        """May be called twice, and from another thread."""
        was_closed, self._closed = self._closed, True
        if not was_closed:
            with self._reading:
                self._release()

    @abstractmethod
    def _next_frame(self) -> DepthFrame | None:
        """None when no frame came within about WAIT_S. Raises EOFError when none ever will."""

    @abstractmethod
    def _release(self) -> None: ...


def library(module: str, family: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        cure = f"install stridemap with its '{family.lower()}' extra"
        raise Refusal("no_camera", f"The {family} library cannot be loaded ({error}): {cure}.") from error
