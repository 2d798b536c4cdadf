"""Compiles or loads every kernel ahead of the first patient, and heals a damaged cache of compiled kernels."""

import logging
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from numba.extending import is_jitted

from core import ripple, room
from core.analysis import analyze
from drivers import recording
from drivers.simulator import Gait, Rig, Scenario, SimulatedSource

_SMALL_WALK = Scenario(seconds=6, gait=Gait(belt_m_s=1.2), rig=Rig("kinect", distance_m=2.8, fps=15, resolution=0.4))
_OTHER_SENSOR = Scenario(seconds=0.1, rig=Rig("tof", resolution=0.1, fattening_px=1))  # for the kernels that it lacks

_log = logging.getLogger(__name__)


def warm_up() -> None:
    with_sound_cache(_run_every_kernel)


def with_sound_cache(work: Callable[[], object]) -> None:
    """A power cut can leave numba's cache files empty. If `work` trips on one, they are cleared and it runs again."""
    try:
        work()
    except Exception as error:
        modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__))
        if "numba.core.caching" not in modules:
            raise
        _log.warning("The cache of compiled kernels is damaged (%r); compiling them again.", error)
        _clear_cache()
        work()


def _run_every_kernel() -> None:
    room.warm_up()
    ripple.warm_up()
    recording.warm_up()
    source = SimulatedSource(_SMALL_WALK)
    analyze(source.camera, source.frames())
    next(SimulatedSource(_OTHER_SENSOR).frames())


def _clear_cache() -> None:
    modules = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] in ("core", "drivers")]
    folders = {value.stats.cache_path for module in modules for value in vars(module).values() if is_jitted(value)}
    for folder in filter(None, folders):
        for path in Path(folder).glob("*.nb[ic]"):
            path.unlink(missing_ok=True)
