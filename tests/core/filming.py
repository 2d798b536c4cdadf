"""Short, coarse simulated walks, each analysed once."""

from dataclasses import replace
from functools import cache

from core.analysis import analyze
from core.options import Options
from drivers.simulator import Limp, Rig, Scenario, SimulatedSource

RIG = Rig("kinect", "rear", distance_m=2.7, height_m=1.0, yaw_deg=4, sideways_m=-0.15, fps=15, resolution=0.5)
SYMMETRIC = Scenario(seconds=9, limp=Limp(), rig=RIG)
LIMPING = replace(SYMMETRIC, limp=Limp("right", trailing_mm=50, quicker_ms=80, arm_swing=0.3, lean_deg=3))


def filmed_by(scenario, **rig):
    return replace(scenario, rig=replace(scenario.rig, **rig))


@cache
def outcome_of(scenario, options=Options()):
    source = SimulatedSource(scenario)
    return analyze(source.camera, source.frames(), options)


def result_of(scenario, options=Options()):
    return outcome_of(scenario, options).result


def codes(notices):
    return [notice.code for notice in notices]
