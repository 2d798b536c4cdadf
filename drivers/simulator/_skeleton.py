"""The joints of a walking person. The feet lead; pelvis, legs, trunk and arms follow them."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.frames import Side
from drivers.simulator._arms import arm
from drivers.simulator._cane import cane_tip
from drivers.simulator._course import Course
from drivers.simulator._feet import ANKLE_HEIGHT, Foot, foot
from drivers.simulator._footfalls import footfalls
from drivers.simulator._geometry import OUTWARD, Joints, X, Y, Z, eased, hinge, soft_maximum, turned, vectors
from drivers.simulator._rhythm import MID_STANCE, Rhythm, rhythm_of
from drivers.simulator._scenario import Person, Scenario

_Angle = Floats | float

# Shares of stature.
HEAD_HALF_HEIGHT = 0.066
THIGH, SHANK = 0.243, 0.237
HIP_ASIDE = 0.05
_PELVIS_TO_NECK, _NECK_TO_HEAD = 0.31, 0.098

_STANDING_LEG = 0.992  # of its full length: the knees are never locked
_LONGEST_LEG = 0.998

# Shares of a sole's thickness that the pelvis takes up. The knee takes the rest, which gives the ILong of
# Auvinet 2015, Table 2.
_SOLE_TILT, _SOLE_VAULT = 0.7, 0.15

# Shares of stature by which a runner's pelvis is below standing height, in flight and in mid-stance. They are set to
# give a bounce of about 7 cm and a stance knee bent by about 45 degrees.
_RUNNING_DROP = (0.002, 0.042)


def joints(scenario: Scenario, times_s: ArrayLike) -> Joints:
    """The walker's joint centres at any times: [times, 3] metres, as (left, up from the belt, forward).

    The names are pelvis, neck, head and face, and left_ or right_ hip, knee, ankle, heel, toe, shoulder, elbow,
    wrist and hand. With a cane there is also cane_tip.
    """
    found = skeleton(Course(scenario), np.atleast_1d(np.asarray(times_s, dtype=np.float64)))
    if not scenario.mirror_walker:
        return found
    return {_opposite(name): points * (-1, 1, 1) for name, points in found.items()}


def skeleton(course: Course, times_s: Floats) -> Joints:
    falls = footfalls(course, times_s.min(), times_s.max())
    rhythm = rhythm_of(course, falls, times_s)
    feet = {side: foot(course, falls, side, times_s) for side in OUTWARD}
    found = _lower_body(course, rhythm, feet)
    found |= _trunk(course.scenario, rhythm, found["pelvis"])
    if course.scenario.outfit.aid == "cane":
        found["cane_tip"] = cane_tip(course, feet, times_s)
    for side in OUTWARD:
        found |= arm(course, rhythm, side, found)
    return found


def _opposite(name: str) -> str:
    return name.replace("left", "right") if "left" in name else name.replace("right", "left")


def _lower_body(course: Course, rhythm: Rhythm, feet: dict[Side, Foot]) -> Joints:
    stature_m, limp = course.scenario.person.stature_m, course.scenario.limp
    leg_m = (THIGH + SHANK) * stature_m
    hike_m = 0.014 * stature_m * limp.stiff_knee * feet[limp.side].swing  # a stiff leg is lifted from the hip
    raised_m = _SOLE_TILT * limp.sole_mm / 1000 + hike_m
    tilt = OUTWARD[limp.side] * raised_m / (2 * HIP_ASIDE * stature_m)
    tilt += np.radians(2.0) * rhythm.vigour * np.sin(np.pi * (rhythm.steps + 0.2))
    twist = np.radians(4.5) * rhythm.vigour * rhythm.ahead("right")
    to_left_hip = turned(turned(vectors(HIP_ASIDE * stature_m, 0.0, 0.0), Z, tilt), Y, twist)

    sway_m = stature_m * (0.02 * rhythm.pace - 0.009 * rhythm.vigour) * rhythm.bearing("left")
    surge_m = 0.006 * stature_m * rhythm.vigour * np.sin(2 * np.pi * (rhythm.steps - 0.05))
    bob_m = 0.016 * stature_m * rhythm.vigour**2.3 * np.cos(np.pi * (rhythm.steps - 0.03)) ** 2
    if course.scenario.gait.running:
        loaded = np.cos(np.pi * (rhythm.steps - MID_STANCE)) ** 2
        bob_m = stature_m * rhythm.pace * np.interp(loaded, (0, 1), _RUNNING_DROP)
    vault_m = _SOLE_VAULT * limp.sole_mm / 1000 * rhythm.pace * eased(0.5 + 0.6 * rhythm.bearing(limp.side))
    height_m = (feet["left"].ground_m + feet["right"].ground_m) / 2 + ANKLE_HEIGHT * stature_m + _STANDING_LEG * leg_m
    height_m += raised_m / 2 + vault_m - bob_m - 0.04 * stature_m * rhythm.stumbling
    pelvis = rhythm.place_m + vectors(sway_m, height_m, surge_m)

    for side, outward in OUTWARD.items():  # the pelvis sinks until both legs reach their feet
        leg = pelvis + outward * to_left_hip - feet[side].ankle
        upright_m = np.sqrt(np.maximum((_LONGEST_LEG * leg_m) ** 2 - leg[:, X] ** 2 - leg[:, Z] ** 2, 0.0))
        height_m = -soft_maximum(-height_m, leg[:, Y] - upright_m - pelvis[:, Y], 0.0015 * stature_m)
    pelvis[:, Y] = height_m

    found = {"pelvis": pelvis}
    for side, outward in OUTWARD.items():
        hip, own = pelvis + outward * to_left_hip, feet[side]
        knee = hinge(hip, own.ankle, (THIGH * stature_m, SHANK * stature_m), vectors(0.04 * outward, 0.0, 1.0))
        parts = {"hip": hip, "knee": knee, "ankle": own.ankle, "heel": own.heel, "toe": own.toe}
        found |= {f"{side}_{name}": points for name, points in parts.items()}
    return found


def _trunk(scenario: Scenario, rhythm: Rhythm, pelvis: Floats) -> Joints:
    limp = scenario.limp
    lurch_deg = limp.lurch_deg * rhythm.pace * (0.5 + 0.5 * rhythm.bearing(limp.side)) ** 2
    lean_deg = rhythm.lean_deg + 0.8 * rhythm.pace * rhythm.bearing("right")
    lean = np.radians(lean_deg - OUTWARD[limp.side] * (limp.lean_deg + lurch_deg))
    stoop = np.radians(1 + 2.5 * rhythm.vigour + 22 * rhythm.stumbling)
    twist = np.radians(3.5) * rhythm.vigour * rhythm.ahead("left")
    return upper_body(scenario.person, pelvis, twist, stoop, lean)


def upper_body(person: Person, pelvis: Floats, twist: _Angle, stoop: _Angle, lean: _Angle) -> Joints:
    """Return the neck, head, face and shoulders. The angles are in radians: to the left, forward and to the right."""
    stature_m = person.stature_m

    def on_trunk(aside: float, up: float) -> Floats:
        offset = stature_m * vectors(aside, up, 0.0)
        return pelvis + turned(turned(turned(offset, Y, twist), X, stoop), Z, lean)

    neck = on_trunk(0.0, _PELVIS_TO_NECK)
    head = neck + turned(stature_m * vectors(0.0, _NECK_TO_HEAD, 0.01), Z, lean / 2)  # the head stays more upright
    found = {"neck": neck, "head": head, "face": head + stature_m * vectors(0.0, -0.036, 0.018)}
    aside = 0.098 + 0.018 * person.build
    return found | {f"{side}_shoulder": on_trunk(outward * aside, 0.275) for side, outward in OUTWARD.items()}
