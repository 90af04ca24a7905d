"""One tick: the rules in their order."""

import numpy as np

from seir_abm.engine import chance
from seir_abm.engine.epidemic.contact import spread
from seir_abm.engine.epidemic.ending import has_ended
from seir_abm.engine.epidemic.hospital import search, treat
from seir_abm.engine.epidemic.illness import expose_caught, fall_ill, lose_immunity, recover_at_home
from seir_abm.engine.epidemic.isolation import let_out
from seir_abm.engine.epidemic.movement import walk
from seir_abm.engine.infections import log_is_full
from seir_abm.engine.machine.instructions import bare
from seir_abm.engine.machine.kernels import inlined
from seir_abm.engine.machine.team import LINE, REACHED, add_up, total
from seir_abm.engine.state import N_INFECTIOUS, People, Roster, Team


def run_ticks(
    people: People,
    rule_table: np.ndarray,
    roster: Roster,
    history: np.ndarray,
    first_tick: int,
    stop_tick: int,
    team: Team,
) -> None:
    """Run ticks for one member's share of the people. `machine/compiling.py` compiles this.

    It stops early when `Town` has to act: to start an order, to empty the log of infections, or
    at the end of the epidemic.
    """
    people, rules, roster, team = bare(people), rule_table[0], bare(roster), bare(team)
    for tick in range(first_tick, stop_tick):
        key = chance.subkey(rules.key, tick)

        walk(people, rules, team, key)
        if spread(people, rules, roster, team, key):
            expose_caught(people, rules, team, tick, key)
        fall_ill(people, rules, team, tick, key)
        lose_immunity(people, rules, team, key)
        if tick >= rules.hospital_opens:
            search(people, rules, roster, team, key)
            treat(people, rules, team, key)
        recover_at_home(people, rules, team, key)
        if rules.has_stays:
            let_out(people, team, tick + 1)

        if close_tick(rules, team, history, tick + 1):
            break
        if rules.stops_at_end and has_ended(history, tick + 1, rules):
            break


@inlined
def close_tick(rules: np.record, team: Team, history: np.ndarray, reached: int) -> bool:
    """Write the tick's counts, and return whether `Town` has to act."""
    add_up(team, history, reached, rules.columns)
    team.board[team.member * LINE + REACHED] = reached
    return (
        total(team, np.int64(log_is_full(team))) > 0
        or history[reached, N_INFECTIOUS] >= rules.alarm
    )
