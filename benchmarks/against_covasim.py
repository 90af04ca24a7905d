"""COVID-19 with tracing against Covasim on its random network: one core, set-up included.

Each is timed in a process of its own, after a small run that pays for imports and compiling.
"""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from importlib.util import find_spec
from multiprocessing import get_context
from statistics import median

from benchmarks.measure import cpu_seconds, keep_to_one_core, report
from seir_abm import simulate

PEOPLE, DAYS, FIRST_CASES, TRACED, QUARANTINE_DAYS = 100_000, 120, 100, 0.5, 10
# The models find cases in different ways. These two give them a like attack rate.
ISOLATING, TESTED_PER_DAY = 0.7, 0.1

Model = Callable[[int, int], float]


def ours(people: int, seed: int) -> float:
    run = simulate(
        disease="covid-19",
        population=people,
        world_size="auto",
        hospital_patient_segregation_area=people,
        initial_infectious_num=FIRST_CASES,
        symptomatic_isolation_share=ISOLATING,
        isolation_delay="1 day",
        tracing_share=TRACED,
        tracing_delay="1 day",
        quarantine_time=f"{QUARANTINE_DAYS} days",
        days=DAYS,
        seed=seed,
        threads=1,
    )
    return run.summary.ever_infected / people


def theirs(people: int, seed: int) -> float:
    os.environ.update(COVASIM_VERBOSE="0", STARSIM_INSTALL_FONTS="0")
    import covasim

    sim = covasim.Sim(
        pop_type="random",
        pop_size=people,
        pop_infected=FIRST_CASES,
        use_waning=False,
        interventions=[
            covasim.test_prob(symp_prob=TESTED_PER_DAY),
            covasim.contact_tracing(trace_probs=TRACED, trace_time=1, quar_period=QUARANTINE_DAYS),
        ],
        n_days=DAYS,
        rand_seed=seed,
        verbose=0,
    )
    sim.run()
    return float(sim.summary["cum_infections"]) / people


def seconds_and_attack_rate(model: Model, seed: int) -> tuple[float, float]:
    keep_to_one_core()
    model(2000, seed)
    attack_rate = []
    return cpu_seconds(lambda: attack_rate.append(model(PEOPLE, seed))), *attack_rate


def main() -> None:
    if find_spec("covasim") is None:
        raise SystemExit('This needs Covasim: pip install -e ".[bench]"')
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = [
            [pool.submit(seconds_and_attack_rate, each, seed).result() for each in (ours, theirs)]
            for seed in range(1, 4)
        ]
    sides = [
        "{:.1f} s with {:.0%} infected".format(*map(median, zip(*side, strict=True)))
        for side in zip(*runs, strict=True)
    ]
    report(
        f"times faster than Covasim {version('covasim')}, {PEOPLE:,} people",
        median(other[0] / own[0] for own, other in runs),
        " against ".join(sides),
        at_least=2,
    )


if __name__ == "__main__":
    main()
