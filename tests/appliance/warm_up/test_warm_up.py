import os
import subprocess
import sys

import pytest

from appliance.warm_up import with_sound_cache

ONE_KERNEL = """
import numpy as np
from drivers.simulator._sensor import cast_shadows
work = lambda: cast_shadows(np.ones((2, 2), "f4"), 1.0, np.ones((2, 2), "f4"))
"""

AFTER_WARMING_UP = """
from appliance.warm_up import warm_up
from core.analysis import analyze
from drivers.simulator import Rig, Scenario, SimulatedSource
import sys, numba.extending

def loaded():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(("core.", "drivers."))]
    kernels = [value for module in modules for value in vars(module).values() if numba.extending.is_jitted(value)]
    return {(kernel.__name__, str(types)) for kernel in kernels for types in kernel.signatures}

warm_up()
before = loaded()
source = SimulatedSource(Scenario(seconds=6, rig=Rig(view="front", mirrored=True, roll_deg=90, fps=15, resolution=0.5)))
analyze(source.camera, source.frames())
print(sorted(loaded() - before))
"""


def python(code, **environment):
    return subprocess.run([sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True)


def test_another_walk_needs_no_further_kernel():
    finished = python(AFTER_WARMING_UP)
    assert finished.stdout.strip() == "[]", finished.stderr


def test_a_cache_emptied_by_a_power_cut_is_healed(tmp_path):
    assert python(f"{ONE_KERNEL}work()", NUMBA_CACHE_DIR=str(tmp_path)).returncode == 0
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    healing = f"{ONE_KERNEL}from appliance.warm_up import with_sound_cache\nwith_sound_cache(work)"
    finished = python(healing, NUMBA_CACHE_DIR=str(tmp_path))
    assert finished.returncode == 0, finished.stderr
    assert "damaged (EOFError" in finished.stderr
    assert index.stat().st_size


def test_any_other_fault_is_not_blamed_on_the_cache():
    calls = []

    def work():
        calls.append(1)
        raise EOFError

    with pytest.raises(EOFError):
        with_sound_cache(work)
    assert len(calls) == 1
