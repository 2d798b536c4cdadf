"""A stretch of a recording that was filmed from one pose, reduced frame by frame to the walker."""

from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage

from core.analysis._survey import Setup
from core.arrays import Bools
from core.body import Sighting, Silhouette, segment
from core.frames import DepthFrame
from core.gait import Strides, find_strides
from core.legs import Legs, LegSlices, legs_from_slices

_IMAGED_S = 180.0  # later frames keep only their legs, which bounds the memory of a long walk
_SHIFTED_S = 1.0  # a shorter disturbance is someone passing, or a glitch
_OTHER_PERSON_M2, _THIRD_LEG_SHARE = 0.015, 0.12
_CROWD_S = 2.0


@dataclass
class Take:
    setup: Setup
    times_s: list[float] = field(default_factory=list)
    slices: list[LegSlices] = field(default_factory=list)
    sightings: list[Sighting] = field(default_factory=list)
    shifted: list[bool] = field(default_factory=list)
    silhouettes: list[Silhouette] = field(default_factory=list)
    _unshifted_s: float = np.inf

    def add(self, frame: DepthFrame) -> None:
        scene = self.setup.scene
        silhouette, points_m, sighting = segment(scene, frame.depth_mm)
        self.times_s.append(frame.time_s)
        self.slices.append(self.setup.slicer.slice(points_m, scene.frame.camera_m))
        self.sightings.append(sighting)
        self.shifted.append(bool(sighting.area_m2) and scene.has_shifted(frame.depth_mm))
        if not self.shifted[-1]:
            self._unshifted_s = frame.time_s
        if frame.time_s - self.times_s[0] <= _IMAGED_S:
            self.silhouettes.append(silhouette)

    @property
    def camera_moved(self) -> bool:
        return self.times_s[-1] - self._unshifted_s > _SHIFTED_S

    def legs(self, heading_rad: float = 0.0, since_s: float = -np.inf) -> Legs:
        first = int(np.searchsorted(self.times_s, since_s))
        return legs_from_slices(
            np.array(self.times_s[first:]), self.slices[first:], self.setup.slicer.stature_m, heading_rad
        )

    def follow(self, since_s: float = -np.inf) -> tuple[Legs, Strides]:
        """By the survey's heading and stature."""
        legs = self.legs(since_s=since_s)
        return legs, find_strides(legs, self.setup.slicer.stature_m, self.trusted(since_s))

    def trusted(self, since_s: float = -np.inf) -> Bools:
        """The frames that show the walker alone, from the calibrated pose."""
        first = int(np.searchsorted(self.times_s, since_s))
        return np.asarray(~np.logical_or(self.shifted[first:], self.crowded(first)))

    def crowded(self, first: int = 0) -> Bools:
        """Someone behind the walker shows only now and then, so a frame is judged with its neighbours."""
        others = [
            not shifted and (sighting.others_m2 > _OTHER_PERSON_M2 or legs.stray_share > _THIRD_LEG_SHARE)
            for shifted, sighting, legs in zip(
                self.shifted[first:], self.sightings[first:], self.slices[first:], strict=True
            )
        ]
        span = max(1, round(_CROWD_S / np.median(np.diff(self.times_s[-50:]))))
        crowded: Bools = ndimage.uniform_filter1d(np.array(others, float), span) > 0.25
        return crowded
