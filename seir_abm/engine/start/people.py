"""The town at tick 0."""

import ctypes
from collections.abc import Iterator

import numpy as np
from numpy import float32, int32, uint8, uint32

from seir_abm.engine import chance
from seir_abm.engine.machine.instructions import BLOCK
from seir_abm.engine.start.housing import house
from seir_abm.engine.state import (
    EVER_INFECTED,
    EXPOSED,
    NEVER,
    NOBODY,
    RECOVERED,
    SUSCEPTIBLE,
    People,
)
from seir_abm.parameters import Parameters

_HEADINGS = np.radians(np.arange(360))
_SINES, _COSINES = np.sin(_HEADINGS).astype(float32), np.cos(_HEADINGS).astype(float32)

_CACHE_LINE = 64
_GAP = 3 * _CACHE_LINE  # between arrays, which keeps them out of each other's cache sets
_TYPES = {
    **{name: float32 for name in People._fields if name not in People._field_defaults},
    **dict.fromkeys(("status", "traits", "group"), uint8),
    **dict.fromkeys(("exposed_at", "source"), int32),
    **dict.fromkeys(("home_column", "home_row", "patch", "last_patch", "household"), uint32),
}
_BYTES_PER_PLACE = sum(np.dtype(kind).itemsize for kind in _TYPES.values())


def draw_people(parameters: Parameters, seed: int) -> People:
    """Everyone at home and susceptible, but for the first cases and the vaccinated."""
    count = parameters.population
    people = _empty_people(count)
    house(people, parameters, seed)
    if parameters.age_groups and not (parameters.homes and parameters.homes.group_names):
        people.group[:count] = _draw_groups(parameters, seed)

    degrees = (chance.uniforms(seed, chance.FIRST_HEADING, count) * 360).astype(np.intp)
    people.heading_x[:count], people.heading_y[:count] = _SINES[degrees], _COSINES[degrees]

    draws = chance.uniforms(seed, chance.FIRST_CASE, count)
    first_cases = chance.lowest(draws, parameters.initial_infectious_num)
    people.status[:count] = SUSCEPTIBLE
    if parameters.initial_immune_share:
        draws = chance.uniforms(seed, chance.VACCINATION, count)
        draws[first_cases] = np.inf  # so the outbreak starts as it does without a vaccine
        vaccinated = chance.lowest(draws, round(parameters.initial_immune_share * count))
        people.status[vaccinated] = RECOVERED
    people.status[first_cases] = EXPOSED
    people.exposed_at[first_cases] = 0
    people.traits[first_cases] = EVER_INFECTED
    return people


def copy_people(people: People) -> People:
    """The same people in arrays as the kernels need them: writable, aligned and not shared."""
    copy = People(*_aligned_arrays(len(people.status)))
    for name in _TYPES:
        getattr(copy, name)[:] = getattr(people, name)
    return copy._replace(
        **{name: np.array(getattr(people, name)) for name in People._field_defaults}
    )


def _draw_groups(parameters: Parameters, seed: int) -> np.ndarray:
    """Each group gets its share of the people, to the nearest person."""
    count = parameters.population
    ends = np.rint(np.cumsum([group.share or 0 for group in parameters.groups]) * count)
    ranks = np.empty(count, int32)
    ranks[np.argsort(chance.uniforms(seed, chance.AGE, count))] = np.arange(count, dtype=int32)
    return np.searchsorted(ends[:-1], ranks, side="right")


def _empty_people(count: int) -> People:
    places = -(-count // BLOCK) * BLOCK
    people = People(*_aligned_arrays(places))
    people.exposed_at[:] = NEVER
    people.source[:] = NOBODY
    return people


def _aligned_arrays(places: int) -> Iterator[np.ndarray]:
    """Zeros that start on cache lines: vectors that straddle two make moving a tenth slower."""
    memory = np.zeros(places * _BYTES_PER_PLACE + _GAP * (len(_TYPES) + 1), uint8)
    offset = -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % _CACHE_LINE
    for kind in _TYPES.values():
        array = np.frombuffer(memory, kind, places, offset)
        offset += array.nbytes + _GAP
        yield array
