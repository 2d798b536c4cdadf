"""Self-calibration: from a few seconds of walking to the belt's frame, the scene and the walker's build."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.analysis._refusals import nobody_walks, refusal
from core.arrays import Floats
from core.belt import (
    BeltFrame,
    Footing,
    Glance,
    Ground,
    Heading,
    Scene,
    deck_heading,
    find_ground,
    glance_at,
    map_scene,
    ripple_m,
    sweep_heading,
)
from core.body import Silhouette, segment
from core.frames import Camera, DepthFrame, View
from core.gait import LEG_ZONE, Strides, Travel, backward_steps, belt_travel, find_strides, walking_direction
from core.legs import Legs, LegSlicer, LegSlices, legs_from_slices, stature_from_knees
from core.notices import Refusal
from core.options import Options
from core.room import someone_stands

_RATE_HZ = 16.0  # enough to find steps, and quick
_CENTRAL_RAD = np.radians(12)
_STATURES_M = (0.6, 2.25)  # of what is in view


@dataclass(frozen=True)
class Setup:
    scene: Scene
    footing: Footing
    slicer: LegSlicer
    deck_edges: Heading | None  # in the scene's frame
    belt_moves: bool
    ripple_m: float


def survey(
    camera: Camera, frames: Sequence[DepthFrame], options: Options, last_chance: bool, on_the_spot: bool
) -> Setup:
    """Raises a Refusal that says what is missing.

    At the `last_chance` one stride is enough; `on_the_spot` lets the declared view stand in for the feet's travel.
    """
    glance = glance_at(camera, frames)
    grounds: list[Ground] = []
    for mover_m in glance.movers_m:
        ground = find_ground(glance, mover_m)
        if all(np.linalg.norm(ground.frame.origin_m - other.frame.origin_m) > 0.3 for other in grounds):
            grounds.append(ground)
    # The camera is aimed at the belt, so whoever is nearest its axis is tried first.
    # Further out only a walk on a moving belt counts: anyone else there is a bystander.
    grounds.sort(key=lambda ground: abs(ground.frame.bearing_rad))
    obstacles = []
    for ground in grounds:
        central = abs(ground.frame.bearing_rad) < _CENTRAL_RAD
        declared = (options.view or camera.view) if on_the_spot and central else None
        try:
            return _calibrate(glance, ground, frames, options.stature_m, declared, 1 if last_chance else 2)
        except Refusal as obstacle:
            if central:
                obstacles.append(obstacle)
    if not obstacles or obstacles[0].code == "no_walker":
        raise nobody_walks(camera, frames) if last_chance else refusal("no_walker")
    if obstacles[0].code in ("legs_hidden", "many_holes") and not someone_stands(camera, frames):
        raise refusal("no_walker")
    raise obstacles[0]


def _calibrate(
    glance: Glance,
    ground: Ground,
    frames: Sequence[DepthFrame],
    stature_m: float | None,
    declared: View | None,
    fewest_strides: int,
) -> Setup:
    edges = deck_heading(glance, ground.frame) if ground.footing == "deck" else None
    frame = ground.frame.turned(edges.rad if edges else sweep_heading(glance, ground.frame))

    every = max(1, int(len(frames) / max(frames[-1].time_s - frames[0].time_s, 1e-3) / _RATE_HZ + 0.2))
    walker = _Walker(glance, frame, frames[::every], stature_m)
    legs, strides = walker.follow(frame)
    if strides.count < fewest_strides:
        raise refusal(walker.obstacle(legs, strides))

    direction = walking_direction(legs, strides, walker.slicer.stature_m)
    if direction:
        frame = frame.turned(np.pi * (direction < 0))
        heading_rad = _heading_rad(walker, frame, edges and Heading(0.0, edges.sd_rad))
    elif declared:
        frame = frame.turned(np.pi * (declared != frame.view))
        heading_rad = 0.0 if edges else frame.heading_of(np.array([0.0, 0.0, 1.0]))
    else:
        raise refusal("no_direction")
    frame = frame.turned(heading_rad)
    walker.fit_legs(frame)  # only now is it known which leg is the left
    scene = map_scene(glance, frame)
    if np.mean([scene.has_shifted(one.depth_mm) for one in frames[::every]]) > 0.15:
        raise refusal("camera_moved")
    edges = edges and Heading(-heading_rad, edges.sd_rad)
    ripple = ripple_m(scene, frames) if ground.footing == "deck" else 0.0
    return Setup(scene, ground.footing, walker.slicer, edges, bool(direction), ripple)


def best_heading(travel: Travel | None, edges: Heading | None) -> Heading | None:
    """The deck's edges are the sharper witness, but only the feet prove that they are the belt's."""
    feet = Heading(travel.heading_rad, travel.heading_sd_rad) if travel else None
    if feet and edges and feet.agrees_with(edges):
        return feet.joined(edges)
    return feet or edges


def _heading_rad(walker: "_Walker", frame: BeltFrame, edges: Heading | None) -> float:
    legs, strides = walker.follow(frame)
    if not strides.count:
        raise refusal("no_steps")
    if backward_steps(legs, strides, walker.slicer.stature_m).sum() > strides.steady.sum() / 2:
        raise refusal("walks_backward")
    heading = best_heading(belt_travel(legs, strides), edges)
    return heading.rad if heading else 0.0


class _Walker:
    """The walker cut out of the survey's frames, so that the legs can be followed in any trial frame."""

    def __init__(self, glance: Glance, frame: BeltFrame, frames: Sequence[DepthFrame], stature_m: float | None) -> None:
        scene = map_scene(glance, frame)
        cuts = [segment(scene, one.depth_mm) for one in frames]
        sightings = [sighting for _, _, sighting in cuts if sighting.area_m2]
        if not sightings:
            raise refusal("no_walker")
        self._camera = glance.camera
        self._times_s: Floats = np.array([one.time_s for one in frames])
        self._silhouettes: list[Silhouette] = [silhouette for silhouette, _, _ in cuts]
        self._hole_share = float(np.median([sighting.hole_share for sighting in sightings]))
        top_m = float(np.median([sighting.top_m for sighting in sightings]))
        if not _STATURES_M[0] < top_m < _STATURES_M[1]:
            raise refusal("no_walker")
        if stature_m is None and np.mean([sighting.head_cut for sighting in sightings]) > 0.5:
            self.slicer = LegSlicer.usual(max(top_m, 1.6))
            stature_m = float(np.fmax(top_m, stature_from_knees(self.follow(frame)[0])))
        self.slicer = LegSlicer.usual(stature_m or top_m)
        self.fit_legs(frame)

    def fit_legs(self, frame: BeltFrame) -> None:
        self.slicer = LegSlicer.usual(self.slicer.stature_m)
        for _ in range(2):
            self.slicer = self.slicer.fitted_to(self._slices(frame))

    def obstacle(self, legs: Legs, strides: Strides) -> str:
        """Why no stride was found."""
        if np.isnan(legs.between(*(share * self.slicer.stature_m for share in LEG_ZONE))).mean() > 0.4:
            return "many_holes" if self._hole_share > 0.08 else "legs_hidden"
        return "no_steps" if strides.steady.size else "no_walker"

    def follow(self, frame: BeltFrame) -> tuple[Legs, Strides]:
        legs = legs_from_slices(self._times_s, self._slices(frame), self.slicer.stature_m)
        return legs, find_strides(legs, self.slicer.stature_m)

    def _slices(self, frame: BeltFrame) -> list[LegSlices]:
        matrix = frame.pixel_matrix(self._camera)
        return [self.slicer.slice(one.points_m(matrix), frame.camera_m) for one in self._silhouettes]
