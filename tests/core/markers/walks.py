"""The simulator's walker as a marker trial."""

from functools import cache

import numpy as np

from core.trials import MarkerTrial
from drivers.simulator import Limp, Scenario, joints

LIMPING = Scenario(seconds=12, limp=Limp(trailing_mm=40, quicker_ms=60, circumduction_mm=60))
SIDES = ("left", "right")
_CENTRES = {"hip": "HJC", "knee": "KJC", "ankle": "AJC", "heel": "HEE", "toe": "TOE"}


@cache
def points_of(scenario=LIMPING, rate=100):
    times_s = np.arange(scenario.seconds * rate) / rate
    return times_s, joints(scenario, times_s)


def trial_of(points, times_s=None, unit_m=1.0, **fields):
    times_s = points_of()[0] if times_s is None else times_s
    return MarkerTrial(times_s, tuple(points), np.stack(list(points.values()), axis=1), unit_m, **fields)


def centres(scenario=LIMPING):
    """Named as a lab's model would name them."""
    found = points_of(scenario)[1]
    named = {
        side[0].upper() + name: found[f"{side}_{part}"].copy() for side in SIDES for part, name in _CENTRES.items()
    }
    return {**named, "HEAD": found["head"].copy()}
