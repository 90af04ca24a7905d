"""Rules 4 and 5: the hospital searches for patients and treats them."""

import numpy as np
from numpy import uint32, uint64

from seir_abm.engine import chance
from seir_abm.engine.epidemic.contact import turn_of
from seir_abm.engine.epidemic.illness import count, recover_some, try_to_recover
from seir_abm.engine.machine.instructions import BLOCK, at_most, take_first
from seir_abm.engine.machine.kernels import inlined, kernel
from seir_abm.engine.machine.marks import mark, new_marking, select_all, select_marked
from seir_abm.engine.machine.roster import (
    first_from,
    locate,
    really_together,
    row_of,
    sort_key,
    sort_listed,
)
from seir_abm.engine.machine.team import total
from seir_abm.engine.state import (
    ADMITTED,
    ANYONE,
    AT_LARGE,
    IN_BED,
    N_BEDS_FREE,
    N_ISOLATED,
    People,
    Roster,
    Team,
)


@kernel
def search(people: People, rules: np.record, roster: Roster, team: Team, key: uint64) -> None:
    """Draw a patch per free bed, pick an occupant of each that is searched, and admit the ill.

    Only a patch with a patient on it can give an admission, so the work starts from the patients.
    """
    free_beds = total(team, team.tally[N_BEDS_FREE])
    if free_beds == 0:
        return
    found_end = _find_patients_on_searched_patches(people, rules, roster, team, key, free_beds)
    found = total(team, found_end - team.start)
    if found == 0:
        return

    listed = roster.listed
    marking = new_marking(roster, team, found, roster.blocks * BLOCK)
    for entry in range(team.start, found_end):
        mark(roster, marking, people.patch[roster.near[entry]])
    listed_end = select_marked(people, roster, team, marking, ANYONE, False, listed)
    picks = chance.subkey(key, chance.OCCUPANT)
    for entry in range(team.start, listed_end):
        occupant = listed[entry]
        roster.listed_keys[entry] = sort_key(people.patch[occupant], 0, turn_of(picks, occupant))
    shift = sort_listed(roster, team, listed_end)

    luck = chance.subkey(key, chance.FIRST_RECOVERY)
    for entry in range(team.start, found_end):
        patient = roster.near[entry]
        if _first_occupant(people, rules.side, roster, shift, patient) == patient:
            people.status[patient] ^= AT_LARGE | IN_BED | ADMITTED
            team.tally[N_BEDS_FREE] -= 1
            count(people, team, patient, N_ISOLATED, 1)
            try_to_recover(people, rules, team, patient, luck, rules.recovery_rate)


@inlined
def treat(people: People, rules: np.record, team: Team, key: uint64) -> None:
    if team.tally[N_ISOLATED]:
        luck = chance.subkey(key, chance.RECOVERY)
        recover_some(people, rules, team, IN_BED, luck, rules.recovery_rate)


@inlined
def _find_patients_on_searched_patches(
    people: People, rules: np.record, roster: Roster, team: Team, key: uint64, free_beds: int
) -> int:
    side, patients = rules.side, roster.near
    patients_end = select_all(people, team, AT_LARGE, patients)
    columns, rows = locate(people, roster, team.start, patients_end)
    shuffle = chance.subkey(key, chance.PATCH_DRAW)
    shuffle_patches(shuffle, side, columns, rows, team.start, patients_end)

    luck, end = chance.subkey(key, chance.SEARCH), team.start
    last_column = min(free_beds // side, side)  # the first patches are the drawn ones
    for block in range(team.start, patients_end, BLOCK):
        others = at_most(columns, block, uint32(last_column))
        while others:
            entry, others = take_first(block, others)
            if entry >= patients_end or columns[entry] * side + rows[entry] >= free_beds:
                continue
            patient = patients[entry]
            row_start = row_of(people, side, patient) * side
            patch = row_start + uint32(people.patch[patient] - row_start)
            if chance.uniform(luck, patch) < rules.receive_rate:
                patients[end] = patient
                end += 1
    return end


@inlined
def shuffle_patches(
    key: uint64, side: int, columns: np.ndarray, rows: np.ndarray, start: int, stop: int
) -> None:
    """Move some patches to their places in a random shuffle of all patches.

    Each column is rotated by a random amount, then each row, and both again (a Feistel network).
    That can be done for one patch without the rest. With fewer rounds, neighbours stay together.
    """
    for rotation in range(4):
        for entry in range(uint64(start), uint64(stop)):
            bits = chance.subkey(key, rotation * side + columns[entry])
            rotated = uint32(rows[entry] + ((bits >> uint64(32)) * uint32(side) >> uint64(32)))
            rows[entry] = min(rotated, uint32(rotated - uint32(side)))
        columns, rows = rows, columns


@inlined
def _first_occupant(people: People, side: int, roster: Roster, shift: int, patient: uint32) -> int:
    base = sort_key(people.patch[patient], 0, 0)
    entry = first_from(roster.bucket_starts, roster.sorted_keys, shift, base)
    while not really_together(people, side, roster.sorted[entry], patient):
        entry += 1
    return roster.sorted[entry]
