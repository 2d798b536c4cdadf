"""The simulator as a camera."""

from collections.abc import Iterator

from core.frames import DepthFrame
from drivers.cameras._paced import PacedCamera
from drivers.simulator import Gait, Rig, Scenario, SimulatedSource

_NAME = "Simulated camera"
_CADENCE_PER_MIN = 100
_ONE_SMALL_STRIDE = Scenario(
    seconds=120 / _CADENCE_PER_MIN,
    gait=Gait(cadence_per_min=_CADENCE_PER_MIN, variation=0, drift_along_m=0, drift_across_m=0),
    rig=Rig(sensor="kinect", distance_m=2.7, fps=15, resolution=0.3),
)


def simulated_camera(small: bool) -> PacedCamera:
    """The small one repeats a single stride, and so keeps pace even on an emulated processor."""
    source = _FilmedOnce(_ONE_SMALL_STRIDE) if small else SimulatedSource(Scenario(seconds=None))
    return PacedCamera(_NAME, lambda: source)


class _FilmedOnce(SimulatedSource):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._frames = list(super().frames())

    def frames(self) -> Iterator[DepthFrame]:
        return (DepthFrame(frame.time_s, frame.depth_mm.copy()) for frame in self._frames)
