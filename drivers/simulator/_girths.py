"""The body's thickness for a build, in shares of stature. Flesh, clothes and aids are all sized from these."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LegRadii:
    hip: float
    thigh: float
    knee: float
    calf: float
    ankle: float


@dataclass(frozen=True)
class TrunkSizes:
    hips: float  # this and the next two are half widths
    waist: float
    chest: float
    depth: float  # as a share of the width
    belly_ahead: float  # from the spine's line to the middle of the waist
    seat_behind: float  # from the hip joints to the back of the buttocks


def leg_radii(build: float) -> LegRadii:
    return LegRadii(
        hip=0.045 + 0.022 * build,
        thigh=0.039 + 0.02 * build,
        knee=0.028 + 0.011 * build,
        calf=0.029 + 0.012 * build,
        ankle=0.018 + 0.005 * build,
    )


def trunk_sizes(build: float) -> TrunkSizes:
    return TrunkSizes(
        hips=0.088 + 0.032 * build,
        waist=0.072 + 0.05 * build,
        chest=0.086 + 0.024 * build,
        depth=0.68 + 0.14 * build,
        belly_ahead=0.004 + 0.016 * build,
        seat_behind=0.06 + 0.028 * build,
    )
