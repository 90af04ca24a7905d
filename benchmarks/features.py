"""What a disease, tracing and a rule cost against the plain town."""

from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.measure import engine_cost, report
from seir_abm import load_rules, simulate

TOWN = {"population": 20_000, "world_size": "auto", "initial_infectious_num": 100}
TICKS = 2400  # 100 days
# Spreads for as long as covid-19 does, to about as many people, and is cured at home.
LIKE_COVID = {"exposed_infectiousness": 0, "latent_time": 77, "home_recovery_rate": 1 / 127}
LIKE_COVID |= {"infection_rate": 0.21, "hospital_patient_segregation_area": 0}
COVID = {"disease": "covid-19"}
TRACED = COVID | {"symptomatic_isolation_share": 0.8, "isolation_delay": 24, "tracing_share": 0.8}


def against_plain(what: str, values: dict[str, Any], like_rate: float, at_most: float) -> None:
    """At `like_rate` the plain town infects about as many."""
    plain = LIKE_COVID | {"infection_rate": like_rate}
    shares = [
        simulate(ticks=TICKS, seed=0, **TOWN, **each).summary.ever_infected / TOWN["population"]
        for each in (values, plain)
    ]
    ratio = median(
        engine_cost(range(1), TICKS, **TOWN, **values)
        / engine_cost(range(1), TICKS, **TOWN, **plain)
        for _ in range(9)
    )
    detail = "{:.0%} against {:.0%} infected".format(*shares)
    report(f"a person-tick with {what}", ratio, detail, at_most=at_most)


def main() -> None:
    masks = load_rules(Path(__file__).parents[1] / "examples" / "masks.py")
    against_plain("covid-19", COVID, 0.21, at_most=1.5)
    against_plain("isolation and tracing", TRACED, 0.11, at_most=2)
    against_plain("the masks rule", {**LIKE_COVID, "rules": masks}, 0.133, at_most=4)


if __name__ == "__main__":
    main()
