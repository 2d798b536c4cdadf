"""A skirt: level rings of cloth stretched round the body, joined by flat panels. Lengths are shares of stature.

A ring is held as its reach: how far it extends from the pelvis in each of a fixed set of level directions. The reach
of a cloth round several things is the greatest of their reaches, so it bridges the gap between the legs.
"""

from itertools import pairwise

import numpy as np

from core.arrays import Floats
from drivers.simulator._geometry import FORWARD, OUTWARD, UP, Joints, X, Y, Z, between, unit, vectors
from drivers.simulator._girths import leg_radii, trunk_sizes
from drivers.simulator._raycast import sleeve

_PANELS = 24
_ANGLES = 2 * np.pi * (np.arange(_PANELS) + 0.5) / _PANELS
_DIRECTIONS = vectors(np.sin(_ANGLES), 0.0, np.cos(_ANGLES))

# Above the hip joints, and below them.
_WAIST = 0.09
_SEAT, _KNEE, _ABOVE_ANKLE = 0.01, 0.24, 0.44

_EASE = 0.004  # between the body and the cloth
_FLARE = 0.13  # outward for each unit of drop; at 1.72 m, the hem is 1.35 m round at the knee and 1.6 m at the ankle
_LIMB_EASE = 0.012  # a sloping limb is wider, cut level, than its radius
_BLUNTNESS = 0.05  # cloth bends round a limb in a curve this much wider than the limb; set by eye
_PANEL_WIDTH = 0.72  # half of it, as a share of the spacing, so that neighbours overlap
_PANEL_THICKNESS = 0.2  # of its width, which leaves shallow folds
_SEAM = 0.006  # panels run on past an inner ring by this, which closes the crease there
_HEM_SLIP = 2.0  # a limb below a ring pushes it less, by this for each unit of the distance; set by eye
_LEAST_LEVER = 0.3  # of a panel's length; keeps a limb just below a ring from flinging the panel out


def skirt(build: float, joints: Joints, long: bool) -> list[Floats]:
    pelvis, sizes = joints["pelvis"], trunk_sizes(build)
    waist = between(pelvis, joints["neck"], _WAIST / np.linalg.norm(joints["neck"] - pelvis, axis=-1))
    waist = waist + sizes.belly_ahead * FORWARD
    waist_reach = (waist - pelvis) @ _DIRECTIONS.T + _oval(sizes.waist, sizes.depth * sizes.waist)
    seat_reach = _oval(sizes.hips + 3 * _EASE, sizes.seat_behind + 2 * _EASE)
    rings = [(-_WAIST, waist_reach), (_SEAT, np.broadcast_to(seat_reach, waist_reach.shape))]
    for drop in (_KNEE, _ABOVE_ANKLE) if long else (_KNEE,):
        rings.append((drop, _ring_below(*rings[-1], drop, build, joints)))
    corners = [pelvis[:, None] - drop * UP + _corners(reach) for drop, reach in rings]
    cloth_length = rings[-1][0] - rings[-2][0]  # the hem rides up where it is pushed out
    corners[-1] = corners[-2] + cloth_length * unit(corners[-1] - corners[-2])
    parts = []
    for top, bottom in pairwise(corners):
        parts += _panels(top, bottom, overhang=0.0 if bottom is corners[-1] else _SEAM)
    return parts


def _oval(half_width: float, half_depth: float) -> Floats:
    return np.asarray(np.hypot(half_width * _DIRECTIONS[:, X], half_depth * _DIRECTIONS[:, Z]))


def _ring_below(top_drop: float, top_reach: Floats, drop: float, build: float, joints: Joints) -> Floats:
    """Return the least reach at which straight panels from the ring above keep their flare and clear both legs."""
    radii = leg_radii(build)
    reach = top_reach + _FLARE * (drop - top_drop)
    for side in OUTWARD:
        hip, knee, ankle = (joints[f"{side}_{name}"] - joints["pelvis"] for name in ("hip", "knee", "ankle"))
        balls = [
            (between(hip, knee, 0.7), (radii.thigh + radii.knee) / 2),
            (knee, radii.knee),
            (between(knee, ankle, 0.3), radii.calf + _EASE),
            (between(knee, ankle, 0.65), radii.calf),
            (ankle, radii.ankle),
        ]
        for centre, radius in balls:
            own_drop = -centre[:, Y, None]
            clear_by = np.maximum(own_drop - drop, 0.0) + np.maximum(top_drop - own_drop, 0.0)
            push = _reach_round(centre, radius) - _HEM_SLIP * clear_by - top_reach
            lever = np.clip((own_drop - top_drop) / (drop - top_drop), _LEAST_LEVER, 1.0)
            reach = np.maximum(reach, top_reach + push / lever)
    return reach


def _reach_round(centre: Floats, radius: float) -> Floats:
    """Return the reach of cloth that a limb pushes outward: a wide circle that touches the limb's outer side."""
    out = np.hypot(centre[:, X], centre[:, Z])[:, None]
    inward = np.minimum(_BLUNTNESS, out / 2)
    return np.asarray(centre @ _DIRECTIONS.T * (1 - inward / np.maximum(out, 1e-9)) + inward + radius + _LIMB_EASE)


def _corners(reach: Floats) -> Floats:
    """Return the point of a ring in each direction, as [times, panels, 3]. The nearest of its tangents bounds it."""
    cosines = np.maximum(_DIRECTIONS @ _DIRECTIONS.T, 1e-6)
    return np.asarray(np.min(np.maximum(reach, _EASE)[:, None] / cosines, axis=-1)[..., None] * _DIRECTIONS)


def _panels(top: Floats, bottom: Floats, overhang: float) -> list[Floats]:
    top_span, bottom_span = ((np.roll(ring, -1, axis=1) - np.roll(ring, 1, axis=1)) / 2 for ring in (top, bottom))
    top_radius, bottom_radius = (_PANEL_WIDTH * np.linalg.norm(span, axis=-1) for span in (top_span, bottom_span))
    down = unit(bottom - top)
    normal = unit(np.cross(down, top_span + bottom_span))
    panels = sleeve(top - _SEAM * down, bottom + overhang * down, top_radius, bottom_radius, normal, _PANEL_THICKNESS)
    return list(panels.swapaxes(0, 1))
