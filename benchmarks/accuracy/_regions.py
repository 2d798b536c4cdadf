"""Whether the mirror map lights up what was changed, and nothing when nothing was."""

import argparse
from dataclasses import fields, replace

import numpy as np

from benchmarks.accuracy._filming import outcomes_of, print_table
from core.result import Outcome, Regions
from drivers.simulator import RIPPLE, Limp, Rig, Scenario

REGIONS = [field.name for field in fields(Regions)]
CHANGES = {
    "Arm swing cut to 20 %": ({"arm_swing": 0.2}, "arms"),
    "Foot trailing by 5 cm": ({"trailing_mm": 50}, "shanks"),
    "Circumduction of 4 cm": ({"circumduction_mm": 40}, "shanks"),
    "Trunk lean of 4°": ({"lean_deg": 4}, "trunk"),
}
CLINIC = Rig("realsense", "rear", distance_m=2.2, height_m=1.25, sideways_m=-0.15, yaw_deg=4, roll_deg=2, dropped=0.02)
SYMMETRIC_WALKS, MOST_OVERALL_MM = 10, 8


def one_change(arguments: argparse.Namespace) -> bool:
    cases = [(name, side) for name in CHANGES for side in ("left", "right")]
    scenarios = [
        Scenario(seed=arguments.seed + index, limp=Limp(side, **CHANGES[name][0]), rig=CLINIC)
        for index, (name, side) in enumerate(cases)
    ]
    rows, met = [], True
    for (name, side), outcome in zip(cases, outcomes_of(scenarios), strict=True):
        rms_mm = {region: getattr(outcome.result.regions, region).rms_mm for region in REGIONS}
        first = outcome.result.findings[0].message if outcome.result.findings else ""
        rows.append((f"{name}, {side}", *(f"{value:.0f}" for value in rms_mm.values()), lit_side(outcome), first))
        met &= max(rms_mm, key=rms_mm.get) == CHANGES[name][1] and lit_side(outcome) == side
    print_table(
        "One change at a time", ("Change", *(f"{name.title()} (mm)" for name in REGIONS), "Lit", "First finding"), rows
    )
    return met


def symmetric(arguments: argparse.Namespace) -> bool:
    rows = []
    for ripple in (0.0, RIPPLE):
        rig = replace(CLINIC, ripple=ripple)
        scenarios = [Scenario(seed=arguments.seed + draw, limp=Limp(), rig=rig) for draw in range(SYMMETRIC_WALKS)]
        results = [outcome.result for outcome in outcomes_of(scenarios)]
        overall_mm = np.round([result.overall_mm for result in results], 1)
        rows.append((ripple, np.median(overall_mm).round(1), overall_mm.max(), sum(len(r.findings) for r in results)))
    header = ("Ripple", "Median overall (mm)", f"Highest (target under {MOST_OVERALL_MM})", "Findings (target 0)")
    print_table(f"{SYMMETRIC_WALKS} symmetric walks", header, rows)
    _, _, highest_mm, findings = rows[0]
    return highest_mm < MOST_OVERALL_MM and not findings


def lit_side(outcome: Outcome) -> str:
    left, right = np.array_split(np.nan_to_num(outcome.pictures.mirror_mm) ** 2, 2, axis=1)
    return "left" if left.sum() > right.sum() else "right"
