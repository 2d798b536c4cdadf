"""When and where each foot lands.

Step n depends only on the seed and on n, so any stretch of an endless walk can be worked out by itself.
Even steps are the left foot's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from core.arrays import Floats, Ints
from drivers.simulator._course import Course
from drivers.simulator._geometry import X, Y, Z, vectors

# A healthy walker's spread from step to step.
_TIME_SPREAD = 0.018  # of a step
_LENGTH_SPREAD = 0.014  # of a step
_WIDTH_SPREAD = 0.004  # of stature
_ARM_SPREAD = 0.06  # of the swing
_LEAN_SPREAD_DEG = 0.4

# Each step's error is independent. Their sum fades this slowly, which keeps the walker on the treadmill.
_MEMORY = 0.9 ** np.arange(64)
_MARGIN = 12  # steps beyond the times asked for
_RUNNING_REACH = 0.21  # of a step; set so that the leg lands with the knee a little bent
_RUNNING_STRIKE_GAIN = 0.8  # how far a runner's strikes shift when the landings do; measured on this model

# What a sole does to its own side, set to give the step ratios of Auvinet 2015, Table 1.
_SOLE_SLOWER = 1.2  # of a step, for each metre of sole
_SOLE_FURTHER = 0.55  # of the sole

# Shares of a step, for the steps that follow a trip: they are hurried, and the belt carries the walker back.
_STUMBLE_EARLY = (0.25, 0.45, 0.3, 0.15)
_STUMBLE_BACK = (0.25, 0.2, 0.18, 0.1)


@dataclass(frozen=True)
class Footfalls:
    numbers: Ints
    times_s: Floats
    prints_m: Floats  # [steps, 3]: the ground under the ankle, in axes that travel with the belt
    body_m: Floats  # how far ahead of its place the body is, to keep between the feet
    arm_gain: Floats
    lean_deg: Floats


def footfalls(course: Course, first_s: float, last_s: float) -> Footfalls:
    scenario, step_s, step_m = course.scenario, course.step_s, course.step_m
    gait, limp, person = scenario.gait, scenario.limp, scenario.person
    numbers = np.arange(int(first_s / step_s) - _MARGIN, int(last_s / step_s) + _MARGIN)
    outward = 1.0 - 2.0 * (numbers % 2)
    limping = (numbers % 2 == (limp.side == "right")).astype(np.float64)
    timing, length, width, arm, lean = _errors(scenario.seed, int(numbers[0]) - len(_MEMORY) + 1, int(numbers[-1]) + 1)
    own = slice(len(_MEMORY) - 1, None)

    quicker = limp.quicker_ms / 1000 / step_s - _SOLE_SLOWER * limp.sole_mm / 1000
    # A strike is timed by the heel's furthest reach, which comes earlier before the landing of a longer swing.
    gain = _RUNNING_STRIKE_GAIN if gait.running else 1 - 0.34 * (1 - course.double_support) ** 2
    quicker = np.clip(quicker / gain, -0.6, 0.6)
    time_spread = np.hypot(gait.variation * _TIME_SPREAD, gait.uneven_rhythm)
    late = _accumulated(np.clip(time_spread * timing, -0.3, 0.3)) - _after_trip(course, numbers, _STUMBLE_EARLY)
    times_s = step_s * (numbers + late - quicker / 2 * (limping - 0.5))

    pace = course.pace(times_s)
    wander = gait.variation * _LENGTH_SPREAD * _accumulated(length) - _after_trip(course, numbers, _STUMBLE_BACK)
    reach = max(0.3 + 0.42 * course.double_support, 0.395) + 0.06 * limp.step_to  # of a step, ahead of the pelvis
    if gait.running:
        reach = _RUNNING_REACH
    ahead_m = step_m * (reach + wander) + limping * (_SOLE_FURTHER * limp.sole_mm - limp.trailing_mm) / 1000
    if limp.step_to:
        ahead_m -= (limping - 0.5) * (step_m + 0.03)
    aside = outward * (0.04 + 0.014 * person.build + pace * gait.variation * _WIDTH_SPREAD * width[own])
    # A foot is put where the body will be in the middle of its stance.
    prints_m = course.place_m(times_s + step_s / 2)
    along_m = course.belt_m(times_s) + pace * ahead_m
    prints_m += vectors(aside * person.stature_m, 0.0, along_m)
    body_m = pace * ahead_m - reach * np.diff(along_m, prepend=along_m[0])
    prints_m[:, Y] = course.ground_m(prints_m[:, X])
    if limp.step_to:
        held_m = np.minimum(prints_m[1:, Z], prints_m[:-1, Z] - 0.02 * pace[1:])
        prints_m[1:, Z] = np.where(limping[1:], held_m, prints_m[1:, Z])
    arm_gain = 1 + gait.variation * _ARM_SPREAD * arm[own]
    return Footfalls(numbers, times_s, prints_m, body_m, arm_gain, gait.variation * _LEAN_SPREAD_DEG * lean[own])


def _errors(seed: int, first: int, end: int) -> Floats:
    """Five standard normal draws for each step from `first` up to `end`: [5, steps]."""
    bits = np.random.PCG64(seed)
    bits.advance(5 * (first + 2**32))
    return np.asarray(ndtri(np.random.Generator(bits).random((end - first, 5))).clip(-3.5, 3.5).T)


def _accumulated(errors: Floats) -> Floats:
    return np.asarray(np.convolve(errors, _MEMORY, mode="valid"), dtype=np.float64)


def _after_trip(course: Course, numbers: Ints, sizes: tuple[float, ...]) -> Floats:
    if (at_s := course.scenario.script.stumble_at_s) is None:
        return np.zeros(len(numbers))
    since = numbers - np.ceil(at_s / course.step_s + 0.5)
    return np.asarray(np.interp(since, np.arange(-1, len(sizes) + 1), (0, *sizes, 0)))
