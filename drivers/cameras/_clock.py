"""The stamps on a camera's frames as seconds that only increase."""

import time

_LONGEST_STEP_S = 10.0


class DeviceClock:
    def __init__(self, ticks_per_s: float, wraps_at: float, fps: float) -> None:
        self._ticks_per_s = ticks_per_s
        self._wraps_at = wraps_at
        self._fps = fps
        self._last: float | None = None
        self._elapsed = 0.0

    def seconds(self, ticks: float) -> float | None:
        """The time since the first frame, or None for a frame that the camera has already sent."""
        last, self._last = self._last, ticks
        if last is None:
            return 0.0
        step = (ticks - last) % self._wraps_at
        if step == 0:
            return None
        # A longer step is a clock that was set or ran backwards: without frames, the stream would have been ended.
        self._elapsed += step if step <= _LONGEST_STEP_S * self._ticks_per_s else self._ticks_per_s / self._fps
        return self._elapsed / self._ticks_per_s


class SteadyHostClock:
    """Turns stamps in the computer's time of day, which can be set, into seconds on its monotonic clock."""

    def __init__(self, fps: float) -> None:
        self._period_s = 1 / fps
        self._offset_s = _time_of_day_offset_s()
        self._last_s = time.monotonic()

    def seconds(self, time_of_day_s: float) -> float:
        # A frame that waited in a queue may have been stamped before the clock was set. So the old offset is kept
        # for as long as it puts the frame nearer to where it is expected.
        expected_s = self._last_s + self._period_s
        offsets_s = (self._offset_s, _time_of_day_offset_s())
        self._offset_s = min(offsets_s, key=lambda offset_s: abs(time_of_day_s - offset_s - expected_s))
        self._last_s = time_of_day_s - self._offset_s
        return self._last_s


def _time_of_day_offset_s() -> float:
    return time.time() - time.monotonic()
