"""A therapist whose hands are on the patient. Poses are set by eye, in the helper's own axes: z is straight ahead."""

import numpy as np

from core.arrays import Floats
from core.frames import Side
from drivers.simulator._arms import reaching
from drivers.simulator._feet import ANKLE_HEIGHT, HEEL_BEHIND, HEEL_RADIUS, TOE_AHEAD, TOE_RADIUS
from drivers.simulator._figure import figure
from drivers.simulator._geometry import LEFT, OUTWARD, UP, Joints, X, Y, Z, between, hinge, turned, vectors
from drivers.simulator._girths import leg_radii, trunk_sizes
from drivers.simulator._raycast import placed
from drivers.simulator._room import SIDE_RAIL_ASIDE_M, SIDE_RAIL_HEIGHT_M
from drivers.simulator._scenario import Person, Scenario
from drivers.simulator._skeleton import HIP_ASIDE, SHANK, THIGH, joints, upper_body

_HELPER = Person(stature_m=1.7, build=0.3)
_PALM_M = 0.02  # from the patient's skin to the middle of the helper's hand
_KNEES_OUT = 0.5  # sideways for each unit forward

_BEHIND_M = 0.55
_SMALL_AND_TALL_M = (1.1, 1.7)  # behind a child, the helper bends the knees and stoops
_ASTRIDE_PELVIS_M = (0.64, 0.82)
_ASTRIDE_STOOP_DEG = (32.0, 14.0)
_FOLLOWING = 0.8  # the share of the patient's drift that the helper's trunk follows

_CROUCH_ASIDE_M = 0.8  # from the belt's axis to the helper's pelvis
_CROUCH_PELVIS_M = 0.33  # above the floor
_CROUCH_FEET_M = (0.19, 0.12)  # aside and ahead of the pelvis
_CROUCH_STOOP_DEG = 38.0


def helper(scenario: Scenario, times_s: Floats) -> Floats:
    """Return the capsules of `Room.helper`, as [times, capsules, columns]."""
    patient = joints(scenario, times_s)
    if scenario.room.helper == "behind":
        return _behind(scenario.person, patient)
    return _at_leg(scenario, patient, "left" if scenario.room.helper == "at-left-leg" else "right")


def _behind(person: Person, patient: Joints) -> Floats:
    origin = vectors(0.0, SIDE_RAIL_HEIGHT_M, -_BEHIND_M)
    drift = _FOLLOWING * patient["pelvis"]
    height_m = np.interp(person.stature_m, _SMALL_AND_TALL_M, _ASTRIDE_PELVIS_M)
    stoop_deg = float(np.interp(person.stature_m, _SMALL_AND_TALL_M, _ASTRIDE_STOOP_DEG))
    grip_m = trunk_sizes(person.build).hips * person.stature_m + _PALM_M
    crest = between(patient["pelvis"], patient["neck"], 0.15) - origin
    to_left = (patient["left_hip"] - patient["pelvis"]) / (HIP_ASIDE * person.stature_m)
    hands = {side: crest + outward * grip_m * to_left for side, outward in OUTWARD.items()}
    pose = _pose(vectors(drift[:, X], height_m, drift[:, Z]), stoop_deg, (SIDE_RAIL_ASIDE_M, 0.0), hands)
    return placed(figure(_HELPER, pose), 0.0, origin)


def _at_leg(scenario: Scenario, patient: Joints, side: Side) -> Floats:
    person, outward = scenario.person, OUTWARD[side]
    origin, heading = vectors(outward * _CROUCH_ASIDE_M, -scenario.room.deck_m, 0.0), -outward * np.pi / 2
    beside = outward * LEFT * (leg_radii(person.build).knee * person.stature_m + _PALM_M)
    knee, ankle = patient[f"{side}_knee"], patient[f"{side}_ankle"]
    on_knee, on_shank = (turned(at + beside - origin, Y, -heading) for at in (knee, between(knee, ankle, 0.55)))
    # The hand nearer the treadmill's front takes the knee, so that the arms do not cross.
    hands: dict[Side, Floats] = (
        {"right": on_knee, "left": on_shank} if side == "left" else {"left": on_knee, "right": on_shank}
    )
    drift = turned(_FOLLOWING * patient["pelvis"], Y, -heading)
    pose = _pose(vectors(drift[:, X], _CROUCH_PELVIS_M, drift[:, Z]), _CROUCH_STOOP_DEG, _CROUCH_FEET_M, hands)
    return placed(figure(_HELPER, pose), heading, origin)


def _pose(pelvis: Floats, stoop_deg: float, feet_m: tuple[float, float], hands: dict[Side, Floats]) -> Joints:
    """Return all joints of someone whose feet stay flat on the ground, `feet_m` aside and ahead of the origin."""
    stature_m = _HELPER.stature_m
    found = {"pelvis": pelvis} | upper_body(_HELPER, pelvis, twist=0.0, stoop=np.radians(stoop_deg), lean=0.0)
    for side, outward in OUTWARD.items():
        ground = np.broadcast_to(vectors(outward * feet_m[0], 0.0, feet_m[1]), pelvis.shape)
        hip, ankle = pelvis + outward * HIP_ASIDE * stature_m * LEFT, ground + ANKLE_HEIGHT * stature_m * UP
        knee_toward = vectors(outward * _KNEES_OUT, 0.0, 1.0)
        found |= {
            f"{side}_hip": hip,
            f"{side}_knee": hinge(hip, ankle, (THIGH * stature_m, SHANK * stature_m), knee_toward),
            f"{side}_ankle": ankle,
            f"{side}_heel": ground + stature_m * vectors(0.0, HEEL_RADIUS, -HEEL_BEHIND),
            f"{side}_toe": ground + stature_m * vectors(0.0, TOE_RADIUS, TOE_AHEAD),
        }
        found |= reaching(stature_m, side, found[f"{side}_shoulder"], hands[side], vectors(outward, -1.0, -0.5))
    return found
