"""How far each person may go: age, the stay-home order, self-isolation and being sent home.

Ranges change seldom, so they are set between calls of the kernels and cost a tick nothing.
"""

import math
from typing import Any

import numpy as np

from seir_abm import limits
from seir_abm.engine import chance
from seir_abm.engine.machine.instructions import BLOCK, having, take_first
from seir_abm.engine.machine.kernels import kernel, shared
from seir_abm.engine.state import (
    FOLLOWS_ORDER,
    ISOLATES_WHEN_ILL,
    ISOLATING,
    KEPT_HOME,
    LARGEST_FACTOR,
    NEVER,
    People,
    Team,
)
from seir_abm.parameters import Parameters

_LARGEST_RANGE = 2.0 * limits.MAX_WORLD_SIZE  # beyond any distance, and its square fits float32


class Order:
    """When the stay-home order holds."""

    _peak = _rows_seen = 0

    def __init__(self) -> None:
        self.holds = False
        self.alarm = NEVER  # how many must be infectious at once before it can hold
        self.next_review = NEVER  # the tick of its start or end, whichever is still to come
        self._changes: list[int] = []  # ticks at which it began and ended, in turn

    def peak_of(self, infectious: np.ndarray) -> int:
        """The highest of the counts so far. A rule may ask in every tick, so each is read once."""
        self._peak = int(infectious[self._rows_seen :].max(initial=self._peak))
        self._rows_seen = len(infectious)
        return self._peak

    def review(self, parameters: Parameters, tick: int, peak_infectious: int) -> bool:
        """Decide whether it holds in the coming tick, and return whether that is a change."""
        start, end = parameters.stay_home_start, int(min(parameters.order_end, NEVER))
        needed = math.ceil(round(parameters.stay_home_trigger * parameters.population, 6))
        is_triggered = peak_infectious >= needed
        is_issued = parameters.stay_home_share > 0
        self.alarm = needed if is_issued and not is_triggered else NEVER
        self.next_review = min(each for each in (start, end, NEVER) if each > tick)

        held = len(self._changes) % 2 == 1
        self.holds = is_issued and is_triggered and start <= tick < end
        if held != self.holds:
            if self._changes[-1:] == [tick]:  # changed back before a tick had passed
                self._changes.pop()
            else:
                self._changes.append(tick)
        return held != self.holds

    def spans(self, tick: int) -> list[tuple[int, int]]:
        ends = [*self._changes[1::2], tick]
        return [span for span in zip(self._changes[::2], ends, strict=False) if span[0] < span[1]]


def choose_followers(people: People, parameters: Parameters, seed: int) -> None:
    """Decide who follows an order, and who isolates on falling ill."""
    people.traits[:] &= ~(FOLLOWS_ORDER | ISOLATES_WHEN_ILL)
    for share, purpose, trait in (
        (parameters.stay_home_share, chance.COMPLIANCE, FOLLOWS_ORDER),
        (parameters.symptomatic_isolation_share, chance.SELF_ISOLATION, ISOLATES_WHEN_ILL),
    ):
        if share:
            people.traits[chance.share_of(seed, purpose, parameters.population, share)] |= trait


def set_ranges(
    people: People, parameters: Parameters, order_holds: bool, own_factors: Any = ()
) -> None:
    factors = [group.range_factor for group in parameters.groups] or [1]
    usual = [min(parameters.human_flow_range * factor, _LARGEST_RANGE) for factor in factors]
    ranges = np.array(usual, np.float32)
    if parameters.groups:
        ranges = ranges[people.group]
    if len(own_factors):
        factor = np.minimum(own_factors, LARGEST_FACTOR)
        ranges = np.minimum(ranges * factor, _LARGEST_RANGE).astype(np.float32)
    if order_holds:
        lowered = np.minimum(ranges, min(parameters.stay_home_range, _LARGEST_RANGE))
        ranges = np.where(people.traits & FOLLOWS_ORDER, lowered, ranges)
    np.copysign(ranges, people.range, out=people.range)  # the isolating stay so


def keep_home(people: People, side: int, who: np.ndarray, until: int) -> None:
    """Put people at home at once. A stay that lasts longer already is not cut short."""
    people.home_until[who] = np.maximum(people.home_until[who], until)
    people.traits[who] |= KEPT_HOME
    put_home(people, side, who)


@shared
def put_home(people: People, side: int, person: Any) -> None:
    people.range[person] = -abs(people.range[person])
    people.x[person] = people.y[person] = 0
    people.patch[person] = people.home_row[person] * np.uint32(side) + people.home_column[person]


@kernel
def let_out(people: People, team: Team, coming_tick: int) -> None:
    for block in range(team.start, team.stop, BLOCK):
        others = having(people.traits, block, KEPT_HOME)
        while others:
            person, others = take_first(block, others)
            if people.home_until[person] <= coming_tick:
                people.traits[person] ^= KEPT_HOME
                if not people.status[person] & ISOLATING:
                    people.range[person] = abs(people.range[person])
