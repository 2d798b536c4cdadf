"""Flesh, tight clothes and shoes on a skeleton. Sizes are shares of stature."""

import numpy as np

from core.arrays import Floats
from core.frames import Side
from drivers.simulator._feet import HEEL_RADIUS, TOE_RADIUS
from drivers.simulator._geometry import LEFT, OUTWARD, UP, Joints, between, facing, unit
from drivers.simulator._girths import leg_radii, trunk_sizes
from drivers.simulator._raycast import capsule
from drivers.simulator._scenario import Person
from drivers.simulator._skeleton import HEAD_HALF_HEIGHT


def figure(person: Person, joints: Joints) -> Floats:
    """Return someone in tight clothes, as capsules in metres: [times, capsules, columns]."""
    return in_metres(person, body(person.build, in_statures(person, joints)))


def body(build: float, joints: Joints, without_shank: Side | None = None) -> list[Floats]:
    parts = _trunk(build, joints)
    for side in OUTWARD:
        own = of_side(joints, side)
        parts += _thigh(build, own) + _shoe(own) + _arm(build, own)
        if side != without_shank:
            parts += _shank(build, own)
    return parts


def in_statures(person: Person, joints: Joints) -> Joints:
    return {name: points / person.stature_m for name, points in joints.items()}


def in_metres(person: Person, parts: list[Floats]) -> Floats:
    capsules = np.stack(parts, axis=1)
    capsules[..., :8] *= person.stature_m
    return capsules


def of_side(joints: Joints, side: Side) -> Joints:
    """Return the joints with that side's prefix taken off their names."""
    return {name.removeprefix(f"{side}_"): points for name, points in joints.items()}


def _trunk(build: float, joints: Joints) -> list[Floats]:
    pelvis, neck, head = joints["pelvis"], joints["neck"], joints["head"]
    hips_facing, chest_facing = facing(joints, "hip"), facing(joints, "shoulder")
    sizes = trunk_sizes(build)
    navel = between(pelvis, neck, 0.3) + sizes.belly_ahead * hips_facing
    breastbone = between(pelvis, neck, 0.69 - 0.06 * build) + 0.004 * chest_facing
    parts = [
        capsule(between(pelvis, neck, 0.13 + 0.08 * build), navel, sizes.hips, sizes.waist, hips_facing, sizes.depth),
        capsule(navel, breastbone, sizes.waist, sizes.chest, chest_facing, sizes.depth),
        capsule(neck, joints["head"], 0.033 + 0.008 * build, 0.028),
        capsule(head + (HEAD_HALF_HEIGHT - 0.054) * UP, joints["face"], 0.054, 0.036, LEFT, 0.84),
    ]
    for side in OUTWARD:
        buttock = between(joints[f"{side}_hip"], pelvis, 0.2) - (0.014 + 0.01 * build) * hips_facing
        parts.append(capsule(buttock, buttock - 0.012 * UP, 0.046 + 0.018 * build, 0.046 + 0.018 * build))
        parts.append(capsule(between(neck, pelvis, 0.06), joints[f"{side}_shoulder"], 0.036, 0.028 + 0.008 * build))
    return parts


def _thigh(build: float, joints: Joints) -> list[Floats]:
    radii, hip, knee = leg_radii(build), joints["hip"], joints["knee"]
    thigh = between(hip, knee, 0.4)
    return [capsule(hip, thigh, radii.hip, radii.thigh), capsule(thigh, knee, radii.thigh, radii.knee)]


def _shank(build: float, joints: Joints) -> list[Floats]:
    radii, knee, ankle = leg_radii(build), joints["knee"], joints["ankle"]
    calf = between(knee, ankle, 0.3) + 0.005 * unit(np.cross(LEFT, ankle - knee))  # the muscle lies behind the bone
    return [capsule(knee, calf, radii.knee, radii.calf), capsule(calf, ankle, radii.calf, radii.ankle)]


def _shoe(joints: Joints) -> list[Floats]:
    ankle, heel, toe = joints["ankle"], joints["heel"], joints["toe"]
    across_foot = unit(np.cross(toe - heel, ankle - heel))
    return [
        capsule(ankle, heel, 0.02, HEEL_RADIUS),
        capsule(between(ankle, heel, 0.6), toe, 0.02, TOE_RADIUS),
        capsule(heel, toe, HEEL_RADIUS, TOE_RADIUS, across_foot, 1.2),
        capsule(between(ankle, heel, 0.2), toe, 0.017, TOE_RADIUS, across_foot, 1.55),
    ]


def _arm(build: float, joints: Joints) -> list[Floats]:
    shoulder, elbow, wrist, hand = (joints[name] for name in ("shoulder", "elbow", "wrist", "hand"))
    at_elbow = 0.021 + 0.008 * build
    return [
        capsule(shoulder, elbow, 0.027 + 0.011 * build, at_elbow),
        capsule(elbow, wrist, at_elbow, 0.014 + 0.003 * build),
        capsule(between(wrist, hand, 0.4), between(wrist, hand, 1.5), 0.022, 0.02, LEFT, 0.65),
    ]
