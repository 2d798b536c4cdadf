"""Flesh, clothes and shoes on a skeleton."""

import numpy as np

from core.arrays import Floats
from drivers.simulator._feet import HEEL_RADIUS, TOE_RADIUS
from drivers.simulator._geometry import OUTWARD, Joints, between, unit, vectors
from drivers.simulator._raycast import capsule
from drivers.simulator._scenario import Person
from drivers.simulator._skeleton import HEAD_HALF_HEIGHT

_UP, _SIDEWAYS = vectors(0.0, 1.0, 0.0), vectors(1.0, 0.0, 0.0)


def figure(person: Person, joints: Joints) -> Floats:
    """Capsules as [times, capsules, columns]. Their sizes below are shares of stature."""
    scaled = {name: points / person.stature_m for name, points in joints.items()}
    parts = _trunk(person.build, scaled)
    for side in OUTWARD:
        own = {name.removeprefix(f"{side}_"): points for name, points in scaled.items()}
        parts += _leg(person.build, own) + _arm(person.build, own)
    capsules = np.stack(parts, axis=1)
    capsules[..., :8] *= person.stature_m
    return capsules


def _trunk(build: float, joints: Joints) -> list[Floats]:
    pelvis, neck, head = joints["pelvis"], joints["neck"], joints["head"]
    hips_facing = unit(np.cross(joints["left_hip"] - joints["right_hip"], neck - pelvis))
    chest_facing = unit(np.cross(joints["left_shoulder"] - joints["right_shoulder"], neck - pelvis))
    hips, waist, chest = 0.088 + 0.032 * build, 0.072 + 0.05 * build, 0.086 + 0.024 * build
    navel = between(pelvis, neck, 0.3) + (0.004 + 0.016 * build) * hips_facing
    breastbone = between(pelvis, neck, 0.69 - 0.06 * build) + 0.004 * chest_facing
    depth = 0.68 + 0.14 * build
    parts = [
        capsule(between(pelvis, neck, 0.13 + 0.08 * build), navel, hips, waist, hips_facing, depth),
        capsule(navel, breastbone, waist, chest, chest_facing, depth),
        capsule(neck, joints["head"], 0.033 + 0.008 * build, 0.028),
        capsule(head + (HEAD_HALF_HEIGHT - 0.054) * _UP, joints["face"], 0.054, 0.036, _SIDEWAYS, 0.84),
    ]
    for side in OUTWARD:
        buttock = between(joints[f"{side}_hip"], pelvis, 0.2) - (0.014 + 0.01 * build) * hips_facing
        parts.append(capsule(buttock, buttock - 0.012 * _UP, 0.046 + 0.018 * build, 0.046 + 0.018 * build))
        parts.append(capsule(between(neck, pelvis, 0.06), joints[f"{side}_shoulder"], 0.036, 0.028 + 0.008 * build))
    return parts


def _leg(build: float, joints: Joints) -> list[Floats]:
    hip, knee, ankle, heel, toe = (joints[name] for name in ("hip", "knee", "ankle", "heel", "toe"))
    thigh, calf = between(hip, knee, 0.4), between(knee, ankle, 0.3)
    calf = calf + 0.005 * unit(np.cross(_SIDEWAYS, ankle - knee))  # the muscle lies behind the bone
    at_thigh, at_knee, at_calf = 0.039 + 0.02 * build, 0.028 + 0.011 * build, 0.029 + 0.012 * build
    across_foot = unit(np.cross(toe - heel, ankle - heel))
    return [
        capsule(hip, thigh, 0.045 + 0.022 * build, at_thigh),
        capsule(thigh, knee, at_thigh, at_knee),
        capsule(knee, calf, at_knee, at_calf),
        capsule(calf, ankle, at_calf, 0.018 + 0.005 * build),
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
        capsule(between(wrist, hand, 0.4), between(wrist, hand, 1.5), 0.022, 0.02, _SIDEWAYS, 0.65),
    ]
