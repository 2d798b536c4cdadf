"""Scenarios drawn from the whole range of people, gaits, clinics and cameras that the unit is meant for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, get_args

import numpy as np

from drivers.simulator._course import STEP_ON_S, Course
from drivers.simulator._geometry import OUTWARD
from drivers.simulator._optics import feet_below_deg, half_height_deg, pitch_deg
from drivers.simulator._room import CONSOLE_AHEAD_M, console_bottom_m
from drivers.simulator._scenario import ARM_AIDS, Aid, Gait, Limp, Outfit, Person, Rig, Room, Scenario, Script, Sensor

_Choice = TypeVar("_Choice")

_STEEPEST_DEG = 20.0
_FASTEST_FROUDE = 0.46  # of speed over the root of g times stature; people run beyond it
_PLAIN_STREAM, _DRESSING_STREAM = 4, 6  # separate, so that dressing a walker changes none of the other draws

# Assumed. Stereo cameras match windows of pixels, which fattens near things; time of flight reads each pixel alone.
_MOST_SCALE_ERROR = 0.015
_FATTENING_PX: dict[Sensor, tuple[float, float]] = {"realsense": (0.5, 2.0), "kinect": (0.5, 1.5), "tof": (0.0, 0.5)}


class _Dice:
    def __init__(self, seed: int, stream: int) -> None:
        self._random = np.random.default_rng([seed, stream])

    def between(self, low: float, high: float) -> float:
        return round(float(self._random.uniform(low, high)), 3)

    def chance(self, probability: float) -> bool:
        return bool(self._random.random() < probability)

    def sometimes(self, probability: float, low: float, high: float) -> float:
        return self.between(low, high) if self.chance(probability) else 0.0

    def one_of(self, choices: Sequence[_Choice]) -> _Choice:
        return choices[int(self._random.integers(len(choices)))]


def random_scenario(seed: int, strides: int = 12, *, dressed: bool = False) -> Scenario:
    """A walk of about so many steady strides that the unit should be able to measure.

    The camera shows the legs, the feet and some deck, but not always the head. Faults that call for a warning
    (a second walker, a bumped camera, dark clothes) are not drawn. `dressed` adds an outfit, sometimes a passer-by,
    and the camera's errors of scale and outline, and leaves all else as it is.
    """
    dice = _Dice(seed, _PLAIN_STREAM)
    person = Person(dice.between(1.1, 2.0), dice.between(0, 1), toe_out_deg=dice.between(0, 15))
    limp = _limp(dice, person)
    scenario = Scenario(seed=seed, person=person, gait=_gait(dice, person, limp), limp=limp)
    scenario = _scripted(dice, scenario, strides)
    scenario = replace(scenario, rig=_installed(dice, scenario))
    room = Room(
        deck_m=dice.between(0.08, 0.25),
        walls=dice.chance(0.85),
        handrails=dice.chance(0.8),
        console=dice.chance(0.8) and not _console_hides_legs(scenario),
        therapist=dice.one_of(("left", "right", None, None, None)),
    )
    scenario = replace(scenario, room=room)
    return _dressed(_Dice(seed, _DRESSING_STREAM), scenario) if dressed else scenario


def _dressed(dice: _Dice, scenario: Scenario) -> Scenario:
    free_hands = [side for side in OUTWARD if scenario.gait.hands_on_rails not in (side, "both")]
    aids: list[Aid] = [aid for aid in get_args(Aid) if aid != "none" and (free_hands or aid not in ARM_AIDS)]
    aid = dice.one_of(aids) if dice.chance(0.5) else "none"
    outfit = Outfit(
        clothes=dice.one_of(("leggings", "shorts", "trousers")),
        aid=aid,
        aid_side=dice.one_of(free_hands if aid in ARM_AIDS else list(OUTWARD)),
        harness=dice.chance(0.15),
    )
    passer_by_at_s = round(dice.between(0.2, 0.8) * (scenario.seconds or 0), 1) if dice.chance(0.2) else None
    rig = replace(
        scenario.rig,
        scale_error=dice.between(-_MOST_SCALE_ERROR, _MOST_SCALE_ERROR),
        fattening_px=dice.between(*_FATTENING_PX[scenario.rig.sensor]),
    )
    return replace(scenario, outfit=outfit, script=replace(scenario.script, passer_by_at_s=passer_by_at_s), rig=rig)


def _limp(dice: _Dice, person: Person) -> Limp:
    size = person.stature_m / 1.72
    return Limp(
        side=dice.one_of(("left", "right")),
        trailing_mm=dice.sometimes(0.5, 10, 70 * size),
        quicker_ms=dice.sometimes(0.4, -60, 100),
        arm_swing=1 - dice.sometimes(0.4, 0.2, 0.9),
        circumduction_mm=dice.sometimes(0.25, 20, 70 * size),
        lean_deg=dice.sometimes(0.25, -6, 6),
        lurch_deg=dice.sometimes(0.15, 4, 12),
        sole_mm=dice.sometimes(0.15, 20, 50 * size),
        stiff_knee=dice.sometimes(0.15, 0.5, 1),
        high_step_mm=dice.sometimes(0.15, 40, 110 * size),
        step_to=dice.chance(0.12),
    )


def _gait(dice: _Dice, person: Person, limp: Limp) -> Gait:
    fastest_m_s = min(1.8, _FASTEST_FROUDE * math.sqrt(9.81 * person.stature_m))
    return Gait(
        belt_m_s=dice.between(0.2, 0.28 * person.stature_m if limp.step_to else fastest_m_s),
        variation=dice.between(0.6, 1.8),
        uneven_rhythm=dice.sometimes(0.15, 0.04, 0.1),
        drift_along_m=dice.between(0, 0.15),
        drift_across_m=dice.between(0, 0.06),
        hands_on_rails=dice.one_of(("none", "none", "none", "none", "both", "both", "left", "right")),
    )


def _scripted(dice: _Dice, scenario: Scenario, strides: int) -> Scenario:
    step_s = Course(scenario).step_s
    script = Script(
        step_on=dice.chance(0.1), stand_first_s=dice.sometimes(0.3, 1, 3), stand_last_s=dice.sometimes(0.3, 1, 3)
    )
    midway_s = round(script.stand_first_s + STEP_ON_S * script.step_on + 2 + strides * step_s, 1)
    if dice.chance(0.15):
        script = replace(script, pause_at_s=midway_s, pause_s=dice.between(1, 3))
    elif dice.chance(0.2):
        script = replace(script, stumble_at_s=midway_s)
    # Lengthen the recording by whatever the script takes away from steady walking.
    steady_s = (2 * strides + 1) * step_s
    draft = replace(scenario, script=script, seconds=steady_s + 60)
    lost_s = 0.1 * float(np.sum(~Course(draft).steady(np.arange(0, steady_s + 60, 0.1))))
    return replace(draft, seconds=round(steady_s + lost_s, 1))


def _installed(dice: _Dice, scenario: Scenario) -> Rig:
    """Places are tried until one shows the walker from the deck to above the hips."""
    rig = Rig(
        sensor=dice.one_of(("realsense", "kinect", "tof")),
        view=dice.one_of(("front", "rear")),
        yaw_deg=dice.between(-10, 10),
        roll_deg=dice.one_of((0, 0, 0, 90, -90, 180, dice.between(-175, 175))) + dice.between(-4, 4),
        mirrored=dice.chance(0.3),
        fps=dice.one_of((13.0, 15.0, 25.0, 30.0, 30.0, 30.0, 60.0)),
        dropped=dice.sometimes(0.4, 0.01, 0.1),
    )
    while True:
        distance_m, height_m = dice.between(1.8, 3.0), dice.between(0.7, 1.8)
        bearing = math.radians(np.clip(rig.yaw_deg + dice.between(-6, 6), -10, 10))
        sideways_m = round(distance_m * math.sin(bearing) * (1 if rig.view == "front" else -1), 3)
        placed = replace(scenario, rig=replace(rig, distance_m=distance_m, height_m=height_m, sideways_m=sideways_m))
        pitch = round(min(pitch_deg(placed) + dice.between(-3, 5), _STEEPEST_DEG), 1)
        chest_deg = math.degrees(math.atan2(height_m - 0.7 * scenario.person.stature_m, distance_m))
        if feet_below_deg(placed) - half_height_deg(rig) <= pitch <= chest_deg + half_height_deg(rig):
            return replace(placed.rig, pitch_deg=pitch)


def _console_hides_legs(scenario: Scenario) -> bool:
    rig, stature_m = scenario.rig, scenario.person.stature_m
    slope = (console_bottom_m(stature_m) - rig.height_m) / (rig.distance_m - CONSOLE_AHEAD_M)
    return rig.view == "front" and rig.height_m + slope * rig.distance_m < 0.56 * stature_m
