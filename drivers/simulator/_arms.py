"""The arms: where each hand is wanted, and the elbow that lets it get there."""

import numpy as np

from core.arrays import Floats
from core.frames import Side
from drivers.simulator._cane import hand_on_cane
from drivers.simulator._course import Course
from drivers.simulator._feet import limp_on
from drivers.simulator._geometry import (
    LEFT,
    OUTWARD,
    Joints,
    X,
    Z,
    between,
    eased,
    facing,
    hinge,
    turned_about,
    unit,
    vectors,
)
from drivers.simulator._girths import trunk_sizes
from drivers.simulator._rhythm import Rhythm
from drivers.simulator._room import handrail_m
from drivers.simulator._scenario import Person

_UPPER_ARM, _ELBOW_TO_PALM = 0.178, 0.19  # of stature

# Set by eye, for elbows near a right angle that swing mostly behind the trunk.
_RUNNING_BEND_DEG = 62.0
_RUNNING_BACK = 0.05  # of stature

# Where a slung palm rests, set by eye.
_SLING_HEIGHT = 0.42  # of the way from pelvis to neck
_SLING_ACROSS, _SLING_CLEAR = 0.05, 0.03  # of stature: past the midline, and in front of the belly


def arm(course: Course, rhythm: Rhythm, side: Side, body: Joints) -> Joints:
    """Return one side's elbow, wrist and hand. `body` holds the joints of the trunk."""
    scenario, outward = course.scenario, OUTWARD[side]
    stature_m, shoulder = scenario.person.stature_m, body[f"{side}_shoulder"]
    hand = _swinging_hand(course, rhythm, side, body)
    elbow_toward = vectors(0.3 * outward, -0.2, -1.0)
    aid = scenario.outfit.aid if scenario.outfit.aid_side == side else "none"
    if aid == "sling":
        hand, elbow_toward = _slung_hand(scenario.person, side, body), vectors(0.6 * outward, -1.0, 0.3)
    elif aid == "cane":
        hand = hand_on_cane(stature_m, side, body)
    elif scenario.gait.hands_on_rails in (side, "both"):
        rail_x_m, rail_y_m = handrail_m(stature_m)
        grip = vectors(outward * rail_x_m, rail_y_m + 0.02, rhythm.place_m[:, Z] + 0.12 * stature_m)
        hand = between(grip, hand, eased(np.abs(rhythm.place_m[:, X]) / 0.15 - 1))  # not while beside the belt
    elif scenario.gait.elbow_bend_deg or scenario.gait.running:
        bend = np.radians(scenario.gait.elbow_bend_deg + _RUNNING_BEND_DEG * scenario.gait.running * rhythm.pace)
        elbow = reaching(stature_m, side, shoulder, hand, elbow_toward)[f"{side}_elbow"]
        axis = unit(np.cross(elbow_toward, hand - shoulder))
        hand = elbow + turned_about(hand - elbow, axis, bend)
        elbow_toward = turned_about(elbow_toward, axis, bend / 2)  # as far as the line from shoulder to hand turns
    if scenario.script.raised_hand == side:
        raised = shoulder + stature_m * vectors(0.1 * outward, 0.31, 0.05)
        hand = between(raised, hand, eased(4 * rhythm.pace))
    return reaching(stature_m, side, shoulder, hand, elbow_toward)


def reaching(stature_m: float, side: Side, shoulder: Floats, target: Floats, elbow_toward: Floats) -> Joints:
    """Return the joints of an arm whose palm is at `target`, or as near to it as the arm's length allows."""
    lengths_m = (_UPPER_ARM * stature_m, _ELBOW_TO_PALM * stature_m)
    arm_m = sum(lengths_m)
    span_m = np.linalg.norm(target - shoulder, axis=-1).clip(0.1 * arm_m, 0.995 * arm_m)
    hand = shoulder + unit(target - shoulder) * span_m[:, None]
    elbow = hinge(shoulder, hand, lengths_m, elbow_toward)
    return {f"{side}_elbow": elbow, f"{side}_wrist": between(elbow, hand, 0.77), f"{side}_hand": hand}


def _slung_hand(person: Person, side: Side, body: Joints) -> Floats:
    sizes = trunk_sizes(person.build)
    ahead = sizes.belly_ahead + sizes.depth * sizes.waist + _SLING_CLEAR
    offset = ahead * facing(body, "shoulder") - OUTWARD[side] * _SLING_ACROSS * LEFT
    return between(body["pelvis"], body["neck"], _SLING_HEIGHT) + person.stature_m * offset


def _swinging_hand(course: Course, rhythm: Rhythm, side: Side, body: Joints) -> Floats:
    person, shoulder = course.scenario.person, body[f"{side}_shoulder"]
    stature_m = person.stature_m
    arm_m = _UPPER_ARM * stature_m + _ELBOW_TO_PALM * stature_m
    swing = -limp_on(course, side).arm_swing * rhythm.arm_gain * rhythm.vigour * rhythm.ahead(side)
    forward_m = stature_m * (0.045 + 0.095 * swing + 0.2 * rhythm.stumbling) + (body["pelvis"] - shoulder)[:, Z]
    if course.scenario.gait.running:
        forward_m -= _RUNNING_BACK * stature_m * rhythm.pace
    aside_m = OUTWARD[side] * stature_m * (0.03 + 0.03 * person.build + 0.08 * rhythm.stumbling)
    span_m = arm_m * (0.975 - 0.015 * swing)  # the elbow bends as the arm comes forward
    return shoulder + vectors(aside_m, -np.sqrt(np.maximum(span_m**2 - forward_m**2 - aside_m**2, 0.0)), forward_m)
