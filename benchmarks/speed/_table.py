"""The table's rows, and the stopwatch."""

import os
import platform
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numba

_Result = TypeVar("_Result")

HEADER = "| Work | Measured | Beside, in the same run | Target |\n|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    beside: str = ""
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        return f"| {self.work} | {self.measured} | {self.beside} | {self.target}{'' if self.met else ': **missed**'} |"


def timed(work: Callable[[], _Result]) -> tuple[float, _Result]:
    start_s = time.perf_counter()
    result = work()
    return time.perf_counter() - start_s, result


def warm(work: Callable[[], _Result], runs: int = 5) -> tuple[float, _Result]:
    """The quickest of some runs, after one that loads or compiles the kernels."""
    result = work()
    return min(timed(work)[0] for _ in range(runs)), result


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.0f} ms"


@contextmanager
def threads(count: int) -> Iterator[None]:
    before = numba.get_num_threads()
    numba.set_num_threads(count)
    try:
        yield
    finally:
        numba.set_num_threads(before)


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    return (
        f"{model[1] if model else platform.machine()}, {numba.get_num_threads()} threads, "
        f"load {os.getloadavg()[0]:.1f} at the start; Python {platform.python_version()}, {libraries}"
    )
