"""`compare --ticks end` against the default `compare`, by the clock, and where its time goes."""

import tempfile
from collections.abc import Callable
from functools import partial

from benchmarks.measure import clock_seconds, in_turns, python, report
from seir_abm import Experiment, compare
from seir_abm.batch import collect_runs


def command(ticks: int | str) -> None:
    with tempfile.TemporaryDirectory() as out:
        python("-m", "seir_abm", "compare", f"--ticks={ticks}", f"--out={out}")


def against_700_ticks(
    what: str, work: Callable[[int | str], object], at_most: float | None = None
) -> None:
    timers = (partial(clock_seconds, partial(work, ticks)) for ticks in (700, "end"))
    short, whole = in_turns(3, *timers)
    detail = f"{whole:.1f} s against {short:.1f} s"
    report(f"to the end against 700 ticks: {what}", whole / short, detail, at_most=at_most)


def main() -> None:
    compare(replicates=1)
    against_700_ticks("the command", command, at_most=4)
    against_700_ticks("runs and curves alone", lambda ticks: compare(ticks=ticks))
    ranges = {"human_flow_range": [50, 10, 2]}
    against_700_ticks("runs alone", lambda n: collect_runs(Experiment(vary=ranges, ticks=n)))


if __name__ == "__main__":
    main()
