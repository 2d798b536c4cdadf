"""Whether anyone is on the belt."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from core.frames import Camera, DepthFrame
from core.room._advice import few_of
from core.room._stage import Cloud, find_person, find_stage
from core.room._surfaces import find_surfaces

_NEAREST_M = 1.2  # no camera that near shows a walk; what fills its view is furniture


def someone_stands(camera: Camera, frames: Sequence[DepthFrame]) -> bool:
    """On the belt and not beside it, walking or not. The frames may be cropped, or have lost their room altogether."""
    votes = []
    for frame in few_of(frames):
        surfaces = find_surfaces(camera, frame.depth_mm)
        cloud = Cloud.of(camera, frame.depth_mm, surfaces)
        if stage := find_stage(cloud, surfaces):
            person = find_person(cloud, stage)
            votes.append(person is not None and person.ahead_m > _NEAREST_M)
        else:
            votes.append(_holds_a_figure(cloud))
    return sum(votes) > len(votes) / 2


def _holds_a_figure(cloud: Cloud) -> bool:
    """With no ground to go by: the largest thing in the middle has a person's size and slimness."""
    pieces, count = ndimage.label(cloud.things)
    if not count:
        return False
    areas_m2 = np.bincount(pieces[cloud.things], cloud.areas_m2[cloud.things])
    if not 0.15 < areas_m2.max() < 1.3:
        return False
    points_m = cloud.points_m[pieces == areas_m2.argmax()]
    across_m = points_m[:, :2]
    spreads_m2, axes = np.linalg.eigh(np.cov(across_m.T))
    off_centre_m = abs(across_m.mean(axis=0) @ axes[:, 0])
    return bool(spreads_m2[1] > 5 * spreads_m2[0] and off_centre_m < 0.5 and points_m[:, 2].mean() > _NEAREST_M)
