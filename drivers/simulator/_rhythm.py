"""What the whole body keeps time with."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.frames import Side
from drivers.simulator._course import Course
from drivers.simulator._feet import ORDINARY_STEP
from drivers.simulator._footfalls import Footfalls
from drivers.simulator._geometry import OUTWARD, eased, vectors

MID_STANCE = 0.6  # of a step, on the rhythm's clock
_RUNNING_VIGOUR = 1.3  # a run's steps are long because of its flight, so their length overstates the swing


@dataclass(frozen=True)
class Rhythm:
    steps: Floats  # in a walk, whole and even at each left heel strike
    pace: Floats  # 0 standing, 1 walking
    vigour: Floats  # 1 at an ordinary step length
    stumbling: Floats
    place_m: Floats
    arm_gain: Floats
    lean_deg: Floats

    def ahead(self, side: Side) -> Floats:
        """1 when that side's leg is ahead, -1 when it is behind."""
        return np.asarray(OUTWARD[side] * np.cos(np.pi * (self.steps + 0.05)))

    def bearing(self, side: Side) -> Floats:
        """1 in the middle of that side's stance, -1 in the middle of its swing."""
        return np.asarray(OUTWARD[side] * np.sin(np.pi * (self.steps - 0.1)))


def rhythm_of(course: Course, falls: Footfalls, times_s: Floats) -> Rhythm:
    steps = np.interp(times_s, falls.times_s, falls.numbers)
    pace = course.pace(times_s)

    def smoothly(values: Floats, lag: float) -> Floats:
        whole, part = np.divmod(steps - lag, 1)
        return np.asarray(np.interp(whole + eased(part), falls.numbers, values))

    vigour = pace * course.step_m / (ORDINARY_STEP * course.scenario.person.stature_m)
    early = 0.0
    if course.scenario.gait.running:
        vigour = pace * _RUNNING_VIGOUR
        early = MID_STANCE - (1 + course.double_support) / 2  # a shorter stance has its middle sooner
    return Rhythm(
        steps=steps + early,
        pace=pace,
        vigour=vigour,
        stumbling=course.stumbling(times_s),
        place_m=course.place_m(times_s) + vectors(0.0, 0.0, smoothly(falls.body_m, 0.0)),
        arm_gain=smoothly(falls.arm_gain, 0.0),
        lean_deg=pace * smoothly(falls.lean_deg, 0.5),
    )
