import ctypes
import os
import shutil
from pathlib import Path

import pytest

from tests.drivers.cameras.stand_ins.devices import Bus


@pytest.fixture
def bus():
    root = Path(os.environ["STAND_IN_BUS"])
    bus = Bus(root)
    yield bus
    bus.unplug()
    for name in ("busy", "hung", "events"):
        (root / name).unlink(missing_ok=True)
    shutil.rmtree(root / "pictures", ignore_errors=True)


@pytest.fixture
def clock_step_s():
    """Its `value` is added to the time of day, in this process only."""
    step = ctypes.c_int.in_dll(ctypes.CDLL(None), "stand_in_clock_step_s")
    yield step
    step.value = 0
