"""What a user waits for before anything happens."""

import os
import tempfile
from functools import partial
from statistics import median

from benchmarks.measure import clock_seconds, in_turns, python, report

HELP = ("-m", "seir_abm", "--help")
NUMPY = ("-c", "import numpy")


def compiling_seconds() -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        first, later = (
            clock_seconds(lambda: python("-m", "seir_abm", "run", env=environment))
            for _ in range(2)
        )
    return first - later


def first_run() -> None:
    tries = [compiling_seconds() for _ in range(3)]
    detail = f"{min(tries):.1f} to {max(tries):.1f} s in three tries"
    report("seconds that compiling adds to the first run", median(tries), detail, at_most=10)


def help_text() -> None:
    timers = (partial(clock_seconds, partial(python, *each)) for each in (HELP, NUMPY))
    shown, imported = in_turns(9, *timers)
    detail = f"{shown:.2f} s against {imported:.2f} s"
    report("--help against importing NumPy", shown / imported, detail, at_most=2)


def main() -> None:
    first_run()
    help_text()


if __name__ == "__main__":
    main()
