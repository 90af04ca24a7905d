"""Settings that could make time or memory grow faster than people × ticks.

Each is run at two sizes ten times apart. A ratio near 1 per person-tick is linear growth, and a
ratio near 10 would be quadratic.
"""

import tracemalloc
import warnings
from typing import Any

from benchmarks.measure import engine_cost, report
from seir_abm import simulate


def crowd(people: int) -> dict[str, Any]:
    """Half spread on nine patches, so weakly that the other half stays to be met every tick."""
    return {
        "population": people,
        "world_size": 3,
        "initial_infectious_num": people // 2,
        "infection_rate": 1e-8,
        "latent_time": 5,
        "receive_cure_response_time": 0,
        "ticks": 20,
    }


ENDEMIC = {"population": 1000, "immunity_loss_rate": 0.01, "reuse_beds": True}
CASES = {
    "a crowd of 200,000 against 20,000": (crowd(200_000), crowd(20_000)),
    "a world of 1,000,000 a side against 100,000": tuple(
        {"population": 10_000, "world_size": side, "ticks": 700} for side in (10**6, 10**5)
    ),
    "100,000 ticks against 10,000": tuple(ENDEMIC | {"ticks": n} for n in (100_000, 10_000)),
}


def costs(values: dict[str, Any]) -> tuple[float, float]:
    """Nanoseconds and peak bytes per person-tick."""
    time = engine_cost(range(3), **values)
    tracemalloc.start()
    simulate(seed=1, **values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return time, peak / (values["population"] * values["ticks"])


def main() -> None:
    warnings.simplefilter("ignore")  # the crowd is meant
    simulate(seed=1)
    for name, sizes in CASES.items():
        (large_time, large_memory), (small_time, small_memory) = map(costs, sizes)
        detail = f"{large_time:.1f} ns; memory ratio {large_memory / small_memory:.2f}"
        report(f"cost of {name}", large_time / small_time, detail)


if __name__ == "__main__":
    main()
