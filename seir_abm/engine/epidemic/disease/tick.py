"""One tick with a real disease: the rules in their order."""

import numpy as np

from seir_abm.engine import chance
from seir_abm.engine.contacts import (
    NEXT,
    WANTED,
    ContactLog,
    ask_for_room,
    forget_until,
    is_overfull,
)
from seir_abm.engine.course import AT_HOME, TICKS_AT_HOME, Course
from seir_abm.engine.epidemic.disease.beds import admit
from seir_abm.engine.epidemic.disease.course import progress
from seir_abm.engine.epidemic.disease.meetings import meet
from seir_abm.engine.epidemic.disease.tracing import (
    count_at_home,
    isolate,
    quarantine,
    run_tests,
    trace,
)
from seir_abm.engine.epidemic.ending import has_no_case
from seir_abm.engine.epidemic.illness import expose_caught, lose_immunity
from seir_abm.engine.epidemic.isolation import let_out
from seir_abm.engine.epidemic.movement import walk
from seir_abm.engine.epidemic.tick import close_tick
from seir_abm.engine.machine.instructions import bare
from seir_abm.engine.machine.team import total, wait_for_all
from seir_abm.engine.state import People, Roster, Team


def run_disease_ticks(
    people: People,
    rule_table: np.ndarray,
    roster: Roster,
    history: np.ndarray,
    first_tick: int,
    stop_tick: int,
    team: Team,
    course: Course,
    log: ContactLog,
) -> None:
    """Like `run_ticks`. It also stops in mid-tick when the log of contacts needs more room."""
    people, rules, roster, team = bare(people), rule_table[0], bare(roster), bare(team)
    course, log, own = bare(course), bare(log), rules.course_column
    for tick in range(first_tick, stop_tick):
        key = chance.subkey(rules.key, tick)

        if not log.ends[WANTED]:
            team.tally[own + TICKS_AT_HOME] += count_at_home(people, rules, team)
            walk(people, rules, team, key)
        log.ends[WANTED], logged = 0, log.ends[NEXT]
        meet(people, rules, roster, team, log, tick, key)
        if total(team, int(is_overfull(log))):
            ask_for_room(log, logged)
            break
        expose_caught(people, rules, team, tick, key)
        wait_for_all(team)  # the record reads where a source stood, before they are sent home

        lose_immunity(people, rules, team, key)
        severe = progress(people, course, rules, team, tick)
        if total(team, severe):
            admit(people, course, rules, team, tick, severe)
        if rules.detection_chance > 0:
            run_tests(people, course, rules, team, tick, key)
        forget_until(log, tick - rules.tracing_window)
        if total(team, isolate(people, course, rules, team, tick)) and rules.tracing_share > 0:
            trace(course, rules, log, tick)
        quarantine(people, course, rules, team, tick)
        let_out(people, team, tick + 1)

        team.tally[own + AT_HOME] = count_at_home(people, rules, team)
        if close_tick(rules, team, history, tick + 1):
            break
        if rules.stops_at_end and has_no_case(history, tick + 1):
            break
