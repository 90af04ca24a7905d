"""Ruling out nearly everyone from a meeting, at a cost that follows the people, not the world.

Some patches are marked, and people are checked against the marks. Many marks go in a small table,
where a false match costs a little time and never changes a result. A few are kept in a list, and
compared with a whole block of people at once.

A slot of the table is a byte, which is quickest to read, until so many would not fit in the cache.
Then it is a bit.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint8, uint32

from seir_abm.engine.machine.instructions import (
    BLOCK,
    bit_length,
    equal_to,
    has_bit,
    having,
    prefetch,
    set_bits,
    take_first,
    take_ticket,
)
from seir_abm.engine.machine.kernels import inlined, kernel
from seir_abm.engine.machine.team import FEW, LINE, MARKINGS, wait_for_all
from seir_abm.engine.state import People, Roster, Team

MOST_FEW = 32  # the list is a ring of this length, followed by the count of its tickets
_SLOTS_PER_MARK = 512
_LAST_STAMP = 255
_MOST_BYTE_SLOTS = 2**18
_ROWS_AHEAD = 56  # beyond the usual ranges
_CACHE_LINE = 512  # bits; 64 homes span under two at the usual density
_LOOK_UPS_PER_COMPARISON = 3  # one patch against one block costs this many look-ups in the table


class Marking(NamedTuple):
    stamp: uint8  # 0 for bits. For bytes, a new one each time saves clearing the table
    slot_mask: uint32
    is_shared: bool  # with other threads
    first_few: int
    few: int  # how many marks are in the list; 0 if they are in the table


def table_bytes(slots: int) -> int:
    return slots // 8 if slots > _MOST_BYTE_SLOTS else slots


@inlined
def new_marking(roster: Roster, team: Team, marks: int, candidates: int) -> Marking:
    """Prepare for the team to make exactly `marks` marks, and check `candidates` people."""
    own = team.member * LINE
    is_few = marks <= MOST_FEW and marks * roster.blocks * _LOOK_UPS_PER_COMPARISON < candidates
    few, first_few = marks * is_few, team.board[own + FEW]
    team.board[own + FEW] += few
    slots = min(roster.slots, 1 << bit_length(marks * _SLOTS_PER_MARK))
    stamp = stale = 0
    if roster.slots > _MOST_BYTE_SLOTS:
        stale = (slots + 7) >> 3
    else:
        stamp = team.board[own + MARKINGS] + (not is_few)
        if stamp > _LAST_STAMP:
            stamp, stale = 1, roster.slots
        team.board[own + MARKINGS] = stamp
    if stale and not is_few:
        _clear(roster, team, stale)
    return Marking(uint8(stamp), uint32(slots - 1), team.size > 1, first_few, few)


@kernel
def _clear(roster: Roster, team: Team, length: int) -> None:
    for byte in range(length * team.member // team.size, length * (team.member + 1) // team.size):
        roster.marks[byte] = 0
    wait_for_all(team)


@inlined
def mark(roster: Roster, marking: Marking, patch: uint32) -> None:
    slot = patch & marking.slot_mask
    if marking.few:
        roster.few[take_ticket(roster.few, MOST_FEW) & (MOST_FEW - 1)] = patch
    elif marking.stamp:
        roster.marks[slot] = marking.stamp
    elif marking.is_shared:
        set_bits(roster.marks, slot >> 3, 1 << (slot & 7))
    else:
        roster.marks[slot >> 3] |= 1 << (slot & 7)


@inlined
def _is_marked(marks: np.ndarray, marking: Marking, patch: uint32) -> bool:
    slot = patch & marking.slot_mask
    if marking.stamp:
        return marks[slot] == marking.stamp
    return has_bit(marks, slot)


@inlined
def look_ahead(people: People, roster: Roster, marking: Marking, block: int) -> None:
    """Fetch the part of a large table that later blocks will need. Homes run row by row."""
    if not marking.stamp:
        first = (people.home_row[block] + _ROWS_AHEAD) * roster.side + people.home_column[block]
        prefetch(roster.marks, (first & marking.slot_mask) >> 3)
        prefetch(roster.marks, (first + _CACHE_LINE & marking.slot_mask) >> 3)


@kernel
def select_marked(
    people: People,
    roster: Roster,
    team: Team,
    marking: Marking,
    flags: uint8,
    or_before_moving: bool,
    selected: np.ndarray,
) -> int:
    """Put the member's people with any of `flags` on a marked patch in `selected`; give its end."""
    wait_for_all(team)
    end = team.start
    for block in range(team.start, team.stop, BLOCK):
        others = having(people.status, block, flags)
        if marking.few and others:
            on_marks = 0
            for entry in range(marking.first_few, marking.first_few + marking.few):
                patch = uint32(roster.few[entry & (MOST_FEW - 1)])
                on_marks |= equal_to(people.patch, block, patch)
                if or_before_moving:
                    on_marks |= equal_to(people.last_patch, block, patch)
            end = _append(selected, end, block, others & on_marks)
            continue
        look_ahead(people, roster, marking, block)
        while others:
            person, others = take_first(block, others)
            if _is_marked(roster.marks, marking, people.patch[person]) or (
                or_before_moving and _is_marked(roster.marks, marking, people.last_patch[person])
            ):
                selected[end] = person
                end += 1
    return end


@inlined
def select_all(people: People, team: Team, flags: uint8, selected: np.ndarray) -> int:
    """Put the member's people with any of `flags` in `selected`; give its end."""
    end = team.start
    for block in range(team.start, team.stop, BLOCK):
        end = _append(selected, end, block, having(people.status, block, flags))
    return end


@inlined
def _append(selected: np.ndarray, end: int, block: int, mask: int) -> int:
    while mask:
        selected[end], mask = take_first(block, mask)
        end += 1
    return end
