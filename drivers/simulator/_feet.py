"""A foot through stance and swing: it rolls from heel to toe on its print, then flies to the next one."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.frames import Side
from drivers.simulator._course import Course
from drivers.simulator._footfalls import Footfalls
from drivers.simulator._geometry import OUTWARD, X, Y, Z, arch, between, eased, soft_maximum, turned, vectors
from drivers.simulator._scenario import Limp

# Shares of stature. Heel and toe are the centres of the two balls that the shoe rolls on.
ANKLE_HEIGHT = 0.05
HEEL_RADIUS, TOE_RADIUS = 0.022, 0.015
HEEL_BEHIND, TOE_AHEAD = 0.018, 0.098

_STRIKE_DEG, _PUSH_DEG = 19.0, 58.0  # the foot's pitch as it lands and as it leaves, at an ordinary step
ORDINARY_STEP = 0.37  # of stature
_HEEL_OFF = 0.45  # of the step that follows the strike
_SOLE_STIFFNESS = 0.0075  # share of the push lost for each millimetre of sole

# A runner lands flatter, leaves sooner and kicks the heel up. These are set by eye, and to bend the knee by about
# 90 degrees in swing.
_RUNNING_STRIKE_DEG = 8.0
_RUNNING_FLAT, _RUNNING_HEEL_OFF = 0.15, 0.3  # of the step that follows the strike
_HEEL_KICK = 0.18  # of a step's length
_KICK_SKEW = 0.75  # below 1, the foot is highest before mid-swing
# At each of three lengths of step. After a long one, the leg reaches its foot only if that rises high and follows soon.
_RUNNING_STEPS = (0.4, 0.55, 0.75)  # of stature
_RUNNING_PUSHES_DEG = (38.0, 45.0, 66.0)
_TRAILING_SKEWS = (1.28, 1.15, 1.06)  # above 1, the foot trails until later in swing


@dataclass(frozen=True)
class Foot:
    ankle: Floats
    heel: Floats
    toe: Floats
    ground_m: Floats  # the level that it stands on, or passes over
    along_m: Floats  # the z of its print, or of the point between two prints that it passes over
    swing: Floats  # from 0 in stance to 1 in mid-swing


def limp_on(course: Course, side: Side) -> Limp:
    limp = course.scenario.limp
    return limp if limp.side == side else Limp(side)


def foot(course: Course, falls: Footfalls, side: Side, times_s: Floats) -> Foot:
    limp, person = limp_on(course, side), course.scenario.person
    stature_m, sole_m = person.stature_m, limp.sole_mm / 1000
    last = np.searchsorted(falls.times_s, times_s, side="right") - 1
    last -= (falls.numbers[last] + (side == "right")) % 2
    pitch, flight = _pitch_and_flight(course, falls, limp, last, times_s)

    start, end = falls.prints_m[last], falls.prints_m[last + 2]
    swing = arch(flight) * eased(np.linalg.norm(end - start, axis=-1) / (0.08 * stature_m))
    ground = between(start, end, _progress(course, flight))
    # Going up onto the deck, the foot must clear its edge.
    lift_m = (
        0.011 * stature_m * (1 - 0.5 * limp.stiff_knee) + limp.high_step_mm / 1000 + 0.7 * np.abs(end - start)[:, Y]
    )
    ground_m = ground[:, Y].copy()
    if course.scenario.gait.running:
        ground[:, Y] += _heel_kick_m(course, limp, flight, times_s)
    ground += vectors(OUTWARD[side] * swing * limp.circumduction_mm / 1000, swing * lift_m, -course.belt_m(times_s))

    height_m = ANKLE_HEIGHT * stature_m + sole_m
    heel = vectors(0.0, HEEL_RADIUS * stature_m - height_m, -HEEL_BEHIND * stature_m)
    toe = vectors(0.0, TOE_RADIUS * stature_m - height_m, TOE_AHEAD * stature_m)
    to_heel, to_toe = turned(heel, X, -pitch), turned(toe, X, -pitch)
    on_heel, on_toe = heel - to_heel, toe - to_toe  # how the ankle moves when the foot rolls about each
    rise_m = soft_maximum(on_heel[:, Y], on_toe[:, Y], 1e-7 + 0.006 * stature_m * swing)
    rolled = vectors(0.0, height_m + rise_m, np.where(pitch > 0, on_heel[:, Z], on_toe[:, Z]))
    toe_out = OUTWARD[side] * np.radians(person.toe_out_deg)
    ankle = ground + turned(rolled, Y, toe_out)
    heel, toe = ankle + turned(to_heel, Y, toe_out), ankle + turned(to_toe, Y, toe_out)
    return Foot(ankle, heel, toe, ground_m, ground[:, Z], swing)


def _for_running_step(course: Course, values: tuple[float, ...]) -> float:
    return float(np.interp(course.step_m / course.scenario.person.stature_m, _RUNNING_STEPS, values))


def _progress(course: Course, flight: Floats) -> Floats:
    """Return the share of the way to its next print that a foot has come, at this share of its swing."""
    if not course.scenario.gait.running:
        return eased(flight)
    return eased(flight ** _for_running_step(course, _TRAILING_SKEWS))


def _heel_kick_m(course: Course, limp: Limp, flight: Floats, times_s: Floats) -> Floats:
    height_m = _HEEL_KICK * course.step_m * course.pace(times_s) * (1 - 0.5 * limp.stiff_knee)
    return np.asarray(height_m * np.sin(np.pi * flight**_KICK_SKEW))


def _pitch_and_flight(course: Course, falls: Footfalls, limp: Limp, last: Ints, now_s: Floats) -> tuple[Floats, Floats]:
    """The foot's pitch, toes up, and the share of its swing that is done. `last` is its own latest footfall."""
    stature_m, running = course.scenario.person.stature_m, course.scenario.gait.running
    struck_s, other_s, next_s = (falls.times_s[last + later] for later in range(3))
    steps = np.diff(falls.prints_m[:, Z], prepend=0.0) / (ORDINARY_STEP * stature_m)
    strides = np.clip((steps + np.roll(steps, 1)) / 2, 0.0, 1.2)
    strike_deg = _RUNNING_STRIKE_DEG if running else _STRIKE_DEG
    push_deg = _for_running_step(course, _RUNNING_PUSHES_DEG) if running else _PUSH_DEG
    strike = np.radians(strike_deg) * np.minimum(np.clip(steps, 0.0, 1.3), 2 * strides)
    push = (
        np.radians(push_deg)
        * strides[last + 2] ** 0.7
        * (1 - 0.5 * limp.stiff_knee)
        * (1 - _SOLE_STIFFNESS * limp.sole_mm)
    )

    step_s = other_s - struck_s
    if running:
        landing_s, heel_off_s = _RUNNING_FLAT * step_s, struck_s + _RUNNING_HEEL_OFF * step_s
        toe_off_s = other_s + course.double_support * step_s
    else:
        landing_s, heel_off_s = course.double_support * step_s, struck_s + _HEEL_OFF * step_s
        toe_off_s = other_s + course.double_support * (next_s - other_s)
    landing = eased((now_s - struck_s) / landing_s)
    pushing = np.clip((now_s - heel_off_s) / (toe_off_s - heel_off_s), 0.0, 1.0)
    flight = np.clip((now_s - toe_off_s) / (next_s - toe_off_s), 0.0, 1.0)

    lateness = np.interp(steps[last + 1], (1.0, 1.4), (3.8, 2.0))  # behind a long step the heel must rise sooner
    in_stance = strike[last] * (1 - landing) - push * pushing**lateness
    follow_through = lateness * (next_s - toe_off_s) / (toe_off_s - heel_off_s) * flight * (1 - flight) ** 7
    return in_stance - push * follow_through + (push + strike[last + 2]) * _progress(course, flight), flight
