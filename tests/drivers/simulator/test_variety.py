"""Random scenarios with an outfit."""

from dataclasses import replace
from itertools import islice

from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator import Outfit, SimulatedSource, random_scenario


@given(st.integers(0, 10_000))
def test_dressing_a_random_walker_changes_nothing_else(seed):
    plain, dressed = random_scenario(seed), random_scenario(seed, dressed=True)
    assert dressed.outfit.clothes in ("leggings", "shorts", "trousers")
    assert abs(dressed.rig.scale_error) <= 0.015
    assert dressed.rig.fattening_px <= 2
    rig, script = replace(dressed.rig, scale_error=0, fattening_px=0), replace(dressed.script, passer_by_at_s=None)
    assert replace(dressed, outfit=Outfit(), rig=rig, script=script) == plain
    small = replace(dressed, rig=replace(dressed.rig, resolution=0.1))
    assert all(frame.depth_mm.any() for frame in islice(SimulatedSource(small).frames(), 2))
