"""The treadmill and the room around it. The walker keeps over the origin."""

import numpy as np

from core.arrays import Floats
from drivers.simulator._course import DECK_HALF_WIDTH_M
from drivers.simulator._geometry import OUTWARD, vectors
from drivers.simulator._harness import gantry
from drivers.simulator._raycast import CAPSULE_COLUMNS, capsule
from drivers.simulator._scenario import Scenario

CONSOLE_AHEAD_M = 0.8
BELT_HALF_WIDTH_M = 0.28
SIDE_RAIL_ASIDE_M, SIDE_RAIL_HEIGHT_M = (BELT_HALF_WIDTH_M + DECK_HALF_WIDTH_M) / 2, 0.012

_DECK_BACK_M, _DECK_FRONT_M = -1.05, 0.8
_HOOD_FRONT_M = _DECK_FRONT_M + 0.32
TREADMILL_ENDS_M = (_DECK_BACK_M, _HOOD_FRONT_M)


def handrail_m(stature_m: float) -> tuple[float, float]:
    """How far aside and how high the handrails are. They are adjusted to the walker."""
    return 0.03 + 0.22 * stature_m, 0.54 * stature_m


def console_bottom_m(stature_m: float) -> float:
    return handrail_m(stature_m)[1] + 0.12


def boxes(scenario: Scenario) -> Floats:
    """[boxes, 2, 3]: the least and the greatest corner of each."""
    room, floor, edge = scenario.room, -scenario.room.deck_m, DECK_HALF_WIDTH_M
    found = [
        ((-20, floor - 1, -20), (20, floor, 20)),
        ((-edge, floor, _DECK_BACK_M), (edge, 0, _DECK_FRONT_M)),
        ((BELT_HALF_WIDTH_M, 0, _DECK_BACK_M), (edge, SIDE_RAIL_HEIGHT_M, _DECK_FRONT_M)),  # the side rails
        ((-edge, 0, _DECK_BACK_M), (-BELT_HALF_WIDTH_M, SIDE_RAIL_HEIGHT_M, _DECK_FRONT_M)),
        ((-edge, floor, _DECK_FRONT_M), (edge, 0.09, _HOOD_FRONT_M)),  # the motor's hood
    ]
    if room.console:
        bottom = console_bottom_m(scenario.person.stature_m)
        found.append(((-0.3, bottom, CONSOLE_AHEAD_M), (0.3, bottom + 0.22, CONSOLE_AHEAD_M + 0.1)))
    if room.walls:
        ahead, behind = (1.7, -4.5) if scenario.rig.view == "rear" else (4.5, -1.9)
        found += [
            ((-20, floor, ahead), (20, 3, ahead + 1)),
            ((-20, floor, behind - 1), (20, 3, behind)),
            ((1.6, floor, -20), (2.6, 3, 20)),
            ((-3.1, floor, -20), (-2.1, 3, 20)),
            ((-20, 2.6, -20), (20, 3, 20)),
        ]
    return np.array(found, dtype=np.float64)


def tubes(scenario: Scenario) -> Floats:
    """Handrails, uprights and any gantry, as capsules."""
    stature_m, found = scenario.person.stature_m, []
    aside, height = handrail_m(stature_m)
    for outward in OUTWARD.values():
        top = vectors(outward * aside, height, CONSOLE_AHEAD_M)
        if scenario.room.handrails or scenario.room.console:
            found.append(capsule(vectors(outward * DECK_HALF_WIDTH_M, 0.0, _DECK_FRONT_M + 0.15), top, 0.03, 0.03))
        if scenario.room.handrails or scenario.gait.hands_on_rails != "none":
            found.append(capsule(top, vectors(outward * aside, height, -0.2), 0.019, 0.019))
        if scenario.room.console:
            bracket = vectors(outward * 0.28, console_bottom_m(stature_m) + 0.05, CONSOLE_AHEAD_M + 0.05)
            found.append(capsule(top, bracket, 0.025, 0.025))
    if scenario.outfit.harness:
        found.extend(gantry(stature_m, scenario.room.deck_m))
    return np.array(found).reshape(-1, CAPSULE_COLUMNS)
