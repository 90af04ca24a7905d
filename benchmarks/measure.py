"""What the benchmarks share: timing, and printing a figure against its target."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

from seir_abm import simulate


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def clock_seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_bytes() -> int:
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def keep_to_one_core() -> None:
    """This process and those that it starts. On a shared host, cores differ in speed."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def in_turns(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The median of each measure. They take turns, so that a busy spell slows them all."""
    found = [[measure() for measure in measures] for _ in range(rounds)]
    return [median(column) for column in zip(*found, strict=True)]


def python(*arguments: str, **options: Any) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True, **options)


def two_process_gain(arguments: list[str]) -> float:
    """How many times more work two copies of a Python command do than one, in the same time."""
    alone = clock_seconds(lambda: python(*arguments))
    with ThreadPoolExecutor(2) as pool:
        together = clock_seconds(lambda: list(pool.map(lambda _: python(*arguments), range(2))))
    return 2 * alone / together


def engine_cost(seeds: range, ticks: int, population: int, **values: Any) -> float:
    """CPU nanoseconds per person-tick on one thread, set-up included. No tick is skipped."""

    def work() -> None:
        for seed in seeds:
            run = simulate(population=population, ticks=ticks, seed=seed, threads=1, **values)
            assert run.ticks == ticks

    return cpu_seconds(work) / (len(seeds) * ticks * population) * 1e9


def report(
    what: str,
    value: float,
    detail: str = "",
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    verdict = ""
    if at_least is not None:
        verdict = f"{'met' if value >= at_least else 'MISSED'} (at least {at_least:.4g})"
    elif at_most is not None:
        verdict = f"{'met' if value <= at_most else 'MISSED'} (at most {at_most:.4g})"
    print(f"{what:<54} {value:>8.2f}  {verdict:<24} {detail}", flush=True)
