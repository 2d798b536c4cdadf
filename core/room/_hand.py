"""Which hand is held up. It settles mirroring, so every doubt gives no answer."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from core.arrays import Bools, Floats
from core.frames import Camera, DepthFrame, Side
from core.room._advice import few_of
from core.room._stage import Cloud, Person, Stage, find_person, find_stage
from core.room._surfaces import find_surfaces

_SHORTEST_M = 1.35  # a child's head is no higher than the console and its uprights
_LEAST_HAND_M2 = 0.003
_BESIDE_THE_HEAD_M = 0.15
_JUMP_M = 0.15  # neighbours further apart in depth do not touch
_THICKEST_ARM_M = 0.13
_LEAST_TOES_M = 0.08  # ahead of the shins; heels stand out by less


def raised_hand(camera: Camera, frames: Sequence[DepthFrame]) -> Side | None:
    """The hand that a person facing the camera holds above the shoulder all through a second or so of frames.

    The side is that under the camera's declared mirroring.
    """
    if not (looks := few_of(frames)):
        return None
    surfaces = find_surfaces(camera, looks[-1].depth_mm)
    clouds = [Cloud.of(camera, frame.depth_mm, surfaces) for frame in looks]
    if not (stage := find_stage(clouds[-1], surfaces)):
        return None
    answers = {_raised_in(cloud, stage) for cloud in clouds}
    return answers.pop() if len(answers) == 1 else None


def _raised_in(cloud: Cloud, stage: Stage) -> Side | None:
    person = find_person(cloud, stage)
    if not person or person.top_m < _SHORTEST_M:
        return None
    places_m = stage.places_m(cloud.points_m) - (person.right_m, 0, person.ahead_m)
    if not _faces_the_camera(places_m[cloud.things]):
        return None
    x, y, _ = np.moveaxis(places_m, -1, 0)
    high = _upper_body(cloud, places_m, person) & (y > 0.88 * person.top_m)
    # Someone who faces the camera has their right hand on its left.
    beside: dict[Side, Bools] = {"right": high & (x < -_BESIDE_THE_HEAD_M), "left": high & (x > _BESIDE_THE_HEAD_M)}
    areas_m2 = {side: cloud.areas_m2[part].sum() for side, part in beside.items()}
    side = max(areas_m2, key=areas_m2.__getitem__)
    if areas_m2[side] < _LEAST_HAND_M2 or min(areas_m2.values()) > _LEAST_HAND_M2 / 4:
        return None
    has_head = cloud.areas_m2[high & (np.abs(x) < 0.1)].sum() > 0.012
    return side if has_head and _is_an_arm(cloud, places_m, beside[side]) else None


def _faces_the_camera(places_m: Floats) -> bool:
    """From behind the sides are the other way round, so the toes must be seen to point this way."""
    x, y, z = places_m.T
    near = (np.abs(x) < 0.24) & (np.abs(z) < 0.35)
    feet, shins = z[near & (y > 0.03) & (y < 0.08)], z[near & (y > 0.16) & (y < 0.3)]
    if min(len(feet), len(shins)) < 6:
        return False
    return bool(np.quantile(shins, 0.25) - np.quantile(feet, 0.25) > _LEAST_TOES_M)


def _upper_body(cloud: Cloud, places_m: Floats, person: Person) -> Bools:
    """All above the handrails that touches the chest or the head."""
    x, y, z = np.moveaxis(places_m, -1, 0)
    within_reach = cloud.things & (np.abs(x) < 0.9) & (np.abs(z) < 0.5) & (y > 0.65 * person.top_m)
    depth_m = cloud.points_m[..., 2]
    nearest_m = ndimage.minimum_filter(np.where(within_reach, depth_m, np.inf), 3)
    pieces, _ = ndimage.label(within_reach & (depth_m < nearest_m + _JUMP_M), np.ones((3, 3)))
    own = np.unique(pieces[(pieces > 0) & (np.abs(x) < 0.08) & (np.abs(z) < 0.3)])
    return np.isin(pieces, own)


def _is_an_arm(cloud: Cloud, places_m: Floats, part: Bools) -> bool:
    """Thin, and with nothing under it: neither a bystander's head or hand, nor a pole."""
    heights_m = places_m[part][:, 1]
    thickness_m = cloud.areas_m2[part].sum() / max(float(np.ptp(heights_m)), 0.06)
    x, y, z = np.moveaxis(places_m, -1, 0)
    outward = np.sign(x[part].mean())
    below = cloud.things & (outward * x > 0.3) & (outward * x < 0.75) & (np.abs(z) < 0.45) & (y > 0.2) & (y < 0.6)
    return bool(thickness_m < _THICKEST_ARM_M and cloud.areas_m2[below].sum() < 0.008)
