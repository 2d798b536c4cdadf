"""People who do not touch the patient: a pacing therapist, a second walker, and those who cross the room."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from drivers.simulator._course import Course
from drivers.simulator._figure import figure
from drivers.simulator._geometry import OUTWARD, Z, vectors
from drivers.simulator._optics import placement
from drivers.simulator._raycast import placed
from drivers.simulator._room import TREADMILL_ENDS_M
from drivers.simulator._scenario import Gait, Limp, Outfit, Person, Scenario, Script
from drivers.simulator._skeleton import skeleton

_CROSSING_GAIT = Gait(belt_m_s=1.25, drift_along_m=0.0, drift_across_m=0.0)
_CROSSING_HALF_M = 5.0  # a crossing begins and ends this far aside, behind the walls or out of view
_OUT_OF_SIGHT_M = 1000.0  # aside
_CLEARANCE_M = 0.3  # from the treadmill to the middle of someone who passes close by
_FIRST_CROSSINGS_S = (1.5, 4.0)  # when someone is first level with the belt's axis, behind it and ahead of it


def bystanders(scenario: Scenario, times_s: Floats) -> Iterator[Floats]:
    """Yield each one's capsules, as [times, capsules, columns]."""
    for course in _staying(scenario):
        yield figure(course.scenario.person, skeleton(course, times_s))
    if (at_s := scenario.script.passer_by_at_s) is not None:
        camera_m = placement(scenario)[0]
        end_m = TREADMILL_ENDS_M[scenario.rig.view == "front"]
        walked_m = _CROSSING_GAIT.belt_m_s * (times_s - at_s)
        if np.abs(walked_m).min() < _CROSSING_HALF_M:
            yield _crossing(scenario, Person(1.76, 0.35), times_s, walked_m, (camera_m[Z] + end_m) / 2, toward_x=1.0)
    if scenario.script.activity == "crossing":
        people = (Person(1.8, 0.25), Person(1.62, 0.55))
        for person, end_m, first_s in zip(people, TREADMILL_ENDS_M, _FIRST_CROSSINGS_S, strict=True):
            walked_m = _CROSSING_GAIT.belt_m_s * (times_s - first_s)
            walked_m = (walked_m + _CROSSING_HALF_M) % (2 * _CROSSING_HALF_M) - _CROSSING_HALF_M
            away = float(np.sign(end_m))
            yield _crossing(scenario, person, times_s, walked_m, end_m + away * _CLEARANCE_M, toward_x=away)


def _seed(scenario: Scenario) -> int:
    """Others must not keep step with the patient."""
    return scenario.seed // 2 + 977


def _staying(scenario: Scenario) -> Iterator[Course]:
    other = replace(
        scenario,
        seed=_seed(scenario),
        person=Person(stature_m=1.66, build=0.4),
        gait=Gait() if scenario.gait.running else Gait(belt_m_s=scenario.gait.belt_m_s),
        limp=Limp(),
        outfit=Outfit(),
    )
    if side := scenario.room.therapist:
        yield Course(replace(other, script=Script("standing")), home_m=(0.8 * OUTWARD[side], -0.1), pacing_m=0.3)
    if scenario.room.second_walker and scenario.script.activity != "crossing":
        yield Course(replace(other, script=replace(scenario.script, raised_hand=None)), home_m=(0.12, -0.6))


def _crossing(
    scenario: Scenario, person: Person, times_s: Floats, walked_m: Floats, lane_z_m: float, toward_x: float
) -> Floats:
    """Return someone who is `walked_m` past the belt's axis: a treadmill walk, moved on at the belt's speed."""
    course = Course(Scenario(seconds=None, seed=_seed(scenario), person=person, gait=_CROSSING_GAIT, limp=Limp()))
    x_m = np.where(np.abs(walked_m) <= _CROSSING_HALF_M, toward_x * walked_m, _OUT_OF_SIGHT_M)
    origins = vectors(x_m, -scenario.room.deck_m, lane_z_m)[:, None]
    return placed(figure(person, skeleton(course, times_s)), toward_x * np.pi / 2, origins)
