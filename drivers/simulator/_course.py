"""The script as functions of time: how the belt runs, and where a person means to be."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats
from drivers.simulator._geometry import arch, eased, vectors
from drivers.simulator._scenario import Scenario

DECK_HALF_WIDTH_M = 0.38
STEP_ON_S = 5.0

_RAMP_S = 2.0  # the belt takes this long to start or stop
_LONG_AGO_S = -1000.0
_STUMBLE_S = 1.6

# Typical of recreational runners, at the two belt speeds given first.
_RUNNING_BELT_M_S = (1.8, 3.5)
_RUNNING_CADENCE_PER_MIN = (154.0, 168.0)
_RUNNING_STANCE = (0.39, 0.35)  # of the stride
_RUNNER_STATURE_M = 1.72  # shorter people step faster, as a shorter pendulum swings


@dataclass(frozen=True)
class Course:
    scenario: Scenario
    home_m: tuple[float, float] = (0.0, 0.0)  # x and z
    pacing_m: float = 0.0  # to and fro on foot, as a therapist does

    @property
    def step_s(self) -> float:
        """Unless the cadence is given, steps lengthen with about the root of the Froude-scaled speed."""
        gait, stature_m = self.scenario.gait, self.scenario.person.stature_m
        if gait.cadence_per_min:
            return 60 / gait.cadence_per_min
        if gait.running:
            cadence_per_min = float(np.interp(gait.belt_m_s, _RUNNING_BELT_M_S, _RUNNING_CADENCE_PER_MIN))
            step_s = 60 / cadence_per_min * math.sqrt(stature_m / _RUNNER_STATURE_M)
            return min(step_s, self.scenario.longest_step_m / gait.belt_m_s)
        step_m = 0.77 * stature_m * math.pow(gait.belt_m_s / math.sqrt(9.81 * stature_m), 0.55)
        return min(step_m, self.scenario.longest_step_m) / gait.belt_m_s

    @property
    def step_m(self) -> float:
        return self.step_s * self.scenario.gait.belt_m_s

    @property
    def double_support(self) -> float:
        """The share of a step with both feet down, which grows as the walk slows. A run's flight makes it negative."""
        if self.scenario.gait.running:
            return 2 * float(np.interp(self.scenario.gait.belt_m_s, _RUNNING_BELT_M_S, _RUNNING_STANCE)) - 1
        return float(np.interp(self.step_m / self.scenario.person.stature_m, (0.12, 0.36, 0.47), (0.42, 0.23, 0.17)))

    def pace(self, times_s: Floats) -> Floats:
        """The belt's speed as a share of its full speed."""
        pace = np.ones_like(times_s)
        for start_s, end_s in self._stops():
            pace += eased((times_s - end_s) / _RAMP_S) - eased((times_s - start_s) / _RAMP_S + 1)
        return pace

    def belt_m(self, times_s: Floats) -> Floats:
        """How far the belt has run: the integral of its speed."""
        running_s = times_s.copy()
        for start_s, end_s in self._stops():
            running_s += _ramp_integral_s(times_s - end_s) - _ramp_integral_s(times_s - start_s + _RAMP_S)
        return running_s * self.scenario.gait.belt_m_s

    def place_m(self, times_s: Floats) -> Floats:
        """The point on the ground that the person keeps over."""
        gait = self.scenario.gait
        running_s = self.belt_m(times_s) / gait.belt_m_s  # nobody drifts while standing
        phases = np.random.default_rng([self.scenario.seed, 1]).uniform(0, 2 * np.pi, 2)
        x = self.home_m[0] + gait.drift_across_m * np.sin(2 * np.pi * running_s / 11 + phases[0])
        z = self.home_m[1] + gait.drift_along_m * np.sin(2 * np.pi * running_s / 17 + phases[1])
        z += self.pacing_m * np.sin(2 * np.pi * times_s / 9)
        if self.scenario.script.step_on:  # sideways behind the handrails, then forward between them
            x += self.beside_belt_m(times_s)
            z -= 0.45 * (1 - eased((times_s / STEP_ON_S - 0.6) / 0.4))
        return vectors(x, 0.0, z)

    def beside_belt_m(self, times_s: Floats) -> Floats:
        """How far to the left of the belt's axis someone who steps on still is."""
        return np.asarray(self.scenario.script.step_on * 0.65 * (1 - np.clip(times_s / (0.7 * STEP_ON_S), 0, 1)))

    def ground_m(self, x_m: Floats) -> Floats:
        return np.where(np.abs(x_m) > DECK_HALF_WIDTH_M, -self.scenario.room.deck_m, 0.0)

    def stumbling(self, times_s: Floats) -> Floats:
        """From 0 to 1 at the worst of the stumble."""
        at_s = self.scenario.script.stumble_at_s
        return np.zeros_like(times_s) if at_s is None else arch((times_s - at_s) / _STUMBLE_S)

    def steady(self, times_s: Floats) -> Bools:
        """Whether the walk is steady. Getting under way and recovering take a few steps."""
        steady = (self.pace(times_s) > 0.999) & (self.pace(times_s - self.step_s) > 0.999)
        if (at_s := self.scenario.script.stumble_at_s) is not None:
            steady &= (times_s < at_s - self.step_s) | (times_s > at_s + max(_STUMBLE_S, 5.5 * self.step_s))
        return steady

    def _stops(self) -> list[tuple[float, float]]:
        """The spans in which the belt stands still, in order. It does not start for less than a ramp."""
        script, seconds = self.scenario.script, self.scenario.seconds
        if script.activity != "walking":
            return [(_LONG_AGO_S, math.inf)]
        spans = []
        if first_s := script.stand_first_s + script.step_on * STEP_ON_S:
            spans.append((_LONG_AGO_S, first_s))
        if script.pause_at_s is not None:
            spans.append((script.pause_at_s, script.pause_at_s + script.pause_s))
        if script.stand_last_s and seconds:
            spans.append((seconds - script.stand_last_s, math.inf))
        stops: list[tuple[float, float]] = []
        for start_s, end_s in sorted(spans):
            if stops and start_s < stops[-1][1] + _RAMP_S:
                stops[-1] = (stops[-1][0], max(end_s, stops[-1][1]))
            else:
                stops.append((start_s, end_s))
        return stops


def _ramp_integral_s(since_s: Floats) -> Floats:
    share = np.clip(since_s / _RAMP_S, 0.0, 1.0)
    return np.asarray(_RAMP_S * (share**3 - share**4 / 2) + np.maximum(since_s - _RAMP_S, 0.0))
