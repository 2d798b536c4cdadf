"""Film and analyse many scenarios, and print what came of them."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tqdm import tqdm

from core.analysis import analyze
from core.notices import Refusal
from core.result import Outcome
from drivers.simulator import Scenario, SimulatedSource


def outcomes_of(scenarios: Sequence[Scenario]) -> list[Outcome | None]:
    """None for a walk that was refused."""
    return in_parallel(_outcome_of, scenarios)


def in_parallel(work: Callable, walks: Sequence) -> list:
    os.environ.update(NUMBA_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # one walk to a core
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(tqdm(pool.map(work, walks), total=len(walks), unit="walk", leave=False, disable=None))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = (header, ["---"] * len(header), *rows)
    print(f"\n{title}\n", *(f"| {' | '.join(map(str, line))} |" for line in lines), sep="\n", flush=True)


def _outcome_of(scenario: Scenario) -> Outcome | None:
    source = SimulatedSource(scenario)
    try:
        return analyze(source.camera, source.frames())
    except Refusal as refusal:
        tqdm.write(f"seed {scenario.seed}: {refusal}")
        return None
