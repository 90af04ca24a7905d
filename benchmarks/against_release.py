"""The plain town against release 0.1.0, which is taken from git: one core, set-up included."""

import io
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from zipfile import ZipFile

from benchmarks.measure import keep_to_one_core, report

RELEASE = "13db549"
ROOT = Path(__file__).parents[1]
PAIRS = {1000: 300, 10_000: 100, 1_000_000: 2}  # by population
SERVANT = """
import sys, time, zlib
from seir_abm import simulate
for line in sys.stdin:
    population, seed = map(int, line.split())
    start = time.process_time()
    run = simulate(population=population, world_size="auto", seed=seed, threads=1)
    seconds = time.process_time() - start
    print(seconds, zlib.crc32(run.counts.to_numpy().tobytes()), flush=True)
"""


def serve(folder: Path | str) -> subprocess.Popen[str]:
    """A process that runs the package in `folder`, a town for each line that it is sent."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, "-c", SERVANT]
    return subprocess.Popen(command, cwd=folder, env=environment, text=True, **pipes)


def ask(servant: subprocess.Popen[str], population: int, seed: int) -> tuple[float, str]:
    print(population, seed, file=servant.stdin, flush=True)
    seconds, checksum = servant.stdout.readline().split()
    return float(seconds), checksum


def compare(today: subprocess.Popen[str], released: subprocess.Popen[str], population: int) -> None:
    pairs = []
    for seed in range(PAIRS[population]):
        turns = (today, released) if seed % 2 else (released, today)
        answers = {servant: ask(servant, population, seed) for servant in turns}
        (own, own_counts), (other, other_counts) = answers[today], answers[released]
        assert own_counts == other_counts, f"seed {seed} gives another run than in the release"
        pairs.append((own, other))
    own, other = (1000 * median(side) for side in zip(*pairs, strict=True))
    report(
        f"cost against the release, {population:,} people",
        median(own / other for own, other in pairs),
        f"{own:,.1f} against {other:,.1f} ms; the same counts",
        at_most=1,
    )


def main() -> None:
    command = ["git", "archive", "--format=zip", RELEASE, "seir_abm"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a git clone with commit {RELEASE}.")
    keep_to_one_core()
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        servants = [stack.enter_context(serve(each)) for each in (ROOT, folder)]
        for servant in servants:
            ask(servant, 1000, 0)  # compiling
        for population in PAIRS:
            compare(*servants, population)


if __name__ == "__main__":
    main()
