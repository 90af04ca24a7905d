"""Large towns at the default density: cost, memory and threads."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

from benchmarks.measure import clock_seconds, engine_cost, peak_bytes, report
from seir_abm import simulate

TICKS = 300
WUHAN = 13_739_000


def city(population: int) -> dict[str, Any]:
    return {
        "population": population,
        "world_size": "auto",
        "human_flow_range": 10,
        "hospital_patient_segregation_area": population,
        "initial_infectious_num": population // 1000,
    }


def cost_against_a_small_town(population: int) -> tuple[float, float, float]:
    """The two costs and the peak memory. The small town is timed before and after."""
    simulate(seed=1)
    before = engine_cost(range(60), TICKS, **city(10_000))
    large = engine_cost(range(1), TICKS, **city(population))
    after = engine_cost(range(60), TICKS, **city(10_000))
    return large, (before + after) / 2, peak_bytes()


def city_with_covid() -> tuple[float, str]:
    """The peak memory. Meetings are remembered, so it must run until they have passed theirs."""
    values = city(WUHAN) | {"human_flow_range": 50, "initial_infectious_num": WUHAN // 20}
    policy = {"symptomatic_isolation_share": 0.2, "tracing_share": 0.3}
    run = simulate(disease="covid-19", days=30, seed=1, **values, **policy)
    peak_day = run.summary.peak_tick // run.parameters.ticks_per_day
    infected = run.summary.ever_infected / WUHAN
    return peak_bytes(), f"30 days, the peak on day {peak_day}; {infected:.0%} infected"


def million(threads: int) -> float:
    simulate(seed=1)
    return clock_seconds(partial(simulate, ticks=TICKS, seed=1, threads=threads, **city(10**6)))


def main() -> None:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        one, two = million(1), million(2)
        side_by_side = max(pool.map(million, [1, 1]))
        process_gain = 2 * one / side_by_side
        detail = f"{one:.1f} s against {two:.1f} s; two processes gain {process_gain:.2f}"
        target = min(1.6, 0.85 * process_gain)
        report("two threads against one, 1,000,000 people", one / two, detail, at_least=target)

        for population, limit in ((10**6, 3), (WUHAN, 4)):
            large, small, peak = pool.submit(cost_against_a_small_town, population).result()
            detail = f"{large:.1f} against {small:.1f} ns a person-tick"
            detail += f"; {large * population * TICKS / 1e9:.0f} s in all"
            what = f"cost at {population:,} people against 10,000"
            report(what, large / small, detail, at_most=limit)
        report(f"peak GB at {WUHAN:,} people", peak / 1e9, at_most=2)

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peak, detail = pool.submit(city_with_covid).result()
    report(f"peak GB at {WUHAN:,} people with covid-19", peak / 1e9, detail, at_most=2)


if __name__ == "__main__":
    main()
