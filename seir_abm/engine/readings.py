"""What can be read off a town: its counts and its people."""

import numpy as np

from seir_abm.engine import course, state
from seir_abm.engine.course import Course
from seir_abm.engine.epidemic import ending
from seir_abm.engine.places import points
from seir_abm.parameters import Parameters
from seir_abm.results import ALL_STATES, COUNTS, DiseaseSummary, Summary

Selection = slice | np.ndarray | int
EVERYONE = slice(None)
_PEOPLE_AT_ONCE = 500_000  # so that a map of a city takes little memory

STATE_FLAGS = (state.SUSCEPTIBLE, state.EXPOSED, state.INFECTIOUS, state.RECOVERED)
_STATE_OF_STATUS = np.argmax([np.arange(256) & f for f in STATE_FLAGS], axis=0).astype(np.uint8)
_STATE_OF_STATUS[0] = ALL_STATES.index("dead")
_COURSE_SERIES = {
    "beds_needed": course.BEDS_NEEDED,
    "cases": course.CASES,
    "without_bed": course.WITHOUT_BED,
    "ticks_at_home": course.TICKS_AT_HOME,
}
_GROUP_COLUMNS = [*range(state.N_BEDS_FREE), state.N_EVER]


class Readings:
    """The half of `Town` that changes nothing."""

    parameters: Parameters
    people: state.People
    tick: int
    _history: np.ndarray
    _rules: np.ndarray
    _acted: np.ndarray | None  # the counts, if they have changed since the last row of the history
    count_names: tuple[str, ...]
    course: Course | None
    _course_column: int

    def _counts_in(self, rows: np.ndarray) -> np.ndarray:
        if self.course is None:
            return rows[..., : len(COUNTS)]
        own = rows[..., self._course_column : self._course_column + course.DEAD + 1]
        return np.concatenate([rows[..., : len(COUNTS)], own], axis=-1)

    @property
    def _now(self) -> np.ndarray:
        return self._history[self.tick] if self._acted is None else self._acted

    def history(self) -> np.ndarray:
        """A row of `count_names` for the start and for every tick since."""
        return self._counts_in(self._history[: self.tick + 1])

    def course_history(self) -> dict[str, np.ndarray]:
        """What else a town with a disease counts, for each row. All but the first are so far."""
        if self.course is None:
            return {}
        own = self._history[: self.tick + 1, self._course_column :]
        return {name: own[:, column] for name, column in _COURSE_SERIES.items()}

    def infections_so_far(self) -> np.ndarray:
        """A number for each row of the history."""
        return self._history[: self.tick + 1, state.N_INFECTIONS]

    def group_history(self) -> np.ndarray:
        """`results.group_count_names` by tick and age group."""
        shape = (self.tick + 1, len(self.parameters.groups), state.COLUMNS)
        counts = self._history[
            : self.tick + 1, state.COLUMNS : state.COLUMNS * (1 + shape[1])
        ].reshape(shape)
        if self.course is None:
            return counts[:, :, _GROUP_COLUMNS]
        living = counts[:, :, : len(STATE_FLAGS)].sum(axis=2, keepdims=True)
        return np.concatenate([counts[:, :, _GROUP_COLUMNS], living[0] - living], axis=2)

    def counts(self) -> list[int]:
        """The `count_names` now."""
        return self._counts_in(self._now).tolist()

    @property
    def ever_infected(self) -> int:
        return self._now.item(state.N_EVER)

    @property
    def still_spreading(self) -> bool:
        """Whether someone could still be infected."""
        if self.course is not None:
            susceptible, exposed, infectious, *_ = self.counts()
            severe = self._now.item(self._course_column + course.BEDS_NEEDED)
            is_at_risk = susceptible or self.parameters.immunity_loss_rate
            return bool(exposed + infectious > severe and is_at_risk and self.parameters.r0)
        return bool(ending.can_spread(self._now[None], 0, state.RuleReader(self._rules)))

    @property
    def has_ended(self) -> bool:
        """Whether the total and the peak are final."""
        if self.course is not None:
            return bool(ending.has_no_case(self._now[None], 0))
        return bool(ending.has_ended(self._now[None], 0, state.RuleReader(self._rules)))

    def summary(self) -> Summary:
        history, now = self._history[: self.tick + 1], self._now.tolist()
        peak_ticks = history[:, : state.N_BEDS_FREE].argmax(axis=0).tolist()
        peaks = [history.item(tick, column) for column, tick in enumerate(peak_ticks)]
        summary = Summary(
            peak_exposed=peaks[state.N_EXPOSED],
            peak_infectious=peaks[state.N_INFECTIOUS],
            peak_tick=peak_ticks[state.N_INFECTIOUS],
            peak_isolated=peaks[state.N_ISOLATED],
            ever_infected=now[state.N_EVER],
            final_susceptible=now[state.N_SUSCEPTIBLE],
            final_infectious=now[state.N_INFECTIOUS],
            final_recovered=now[state.N_RECOVERED],
            infections=now[state.N_INFECTIONS],
            still_spreading=self.still_spreading,
            ended=self.has_ended,
        )
        if not (series := self.course_history()):
            return summary
        ticks_in_a_day_of_all = self.parameters.ticks_per_day * self.parameters.population
        return DiseaseSummary(
            **summary,
            deaths=now[self._course_column + course.DEAD],
            days_at_home=series["ticks_at_home"].item(-1) / ticks_in_a_day_of_all,
            without_bed=series["without_bed"].item(-1),
            peak_beds_needed=int(series["beds_needed"].max()),
        )

    def density(self, cells: int) -> np.ndarray:
        """How many people are in each cell of a grid, by state, row (from the south) and column."""
        counts = np.zeros(len(STATE_FLAGS) * cells * cells, np.int64)
        for first in range(0, self.parameters.population, _PEOPLE_AT_ONCE):
            people = slice(first, first + _PEOPLE_AT_ONCE)
            places = (self.positions(people) / self.parameters.side + 0.5) * cells
            column, row = np.minimum(places.astype(np.int64), cells - 1).T
            cell = (self.states(people).astype(np.int64) * cells + row) * cells + column
            counts += np.bincount(cell, minlength=len(counts))[: len(counts)]  # without the dead
        return counts.reshape(-1, cells, cells)

    def _who(self, people: Selection) -> Selection:
        """Keep a slice off the padding that follows the last person."""
        if isinstance(people, slice):
            return slice(*people.indices(self.parameters.population))
        return people

    def homes(self, people: Selection = EVERYONE) -> np.ndarray:
        """A row of x, y for each person, in [-side / 2, side / 2)."""
        return points(self.people, self.parameters.side, self._who(people), 0, 0)

    def positions(self, people: Selection = EVERYONE) -> np.ndarray:
        """A row of x, y for each person, in [-side / 2, side / 2)."""
        who, side = self._who(people), self.parameters.side
        return points(self.people, side, who, self.people.x[who], self.people.y[who])

    def states(self, people: Selection = EVERYONE) -> np.ndarray:
        """Each person's index into `results.ALL_STATES`."""
        return _STATE_OF_STATUS[self.people.status[self._who(people)]]

    def admitted(self, people: Selection = EVERYONE) -> np.ndarray:
        """Whether each person was given a bed; it stays true while they are immune."""
        return self.people.status[self._who(people)] & state.ADMITTED > 0

    def isolating(self, people: Selection = EVERYONE) -> np.ndarray:
        """Whether each person is ill and at home, or on the way there."""
        return self.people.status[self._who(people)] & state.ISOLATING > 0

    def kept_home(self, people: Selection = EVERYONE) -> np.ndarray:
        """Whether each person has been sent home, and meets only their household."""
        return self.people.traits[self._who(people)] & state.KEPT_HOME > 0

    def at_home(self, people: Selection = EVERYONE) -> np.ndarray:
        """Whether each person who could go out is kept home, or follows an order that holds."""
        reasons = state.KEPT_HOME | state.FOLLOWS_ORDER * (self._rules["order_holds"][0] > 0)
        who = self._who(people)
        return (self.people.traits[who] & reasons > 0) & (
            self.people.status[who] & state.ON_FOOT > 0
        )

    def feeling_ill(self, people: Selection = EVERYONE) -> np.ndarray:
        """Whether each person has symptoms. In the original, all the infectious do."""
        if self.course is None:
            return self.people.status[self._who(people)] & state.INFECTIOUS > 0
        return self.course.stage[self._who(people)] >= course.Stage.ILL

    def ranges(self, people: Selection = EVERYONE) -> np.ndarray:
        """How far from home each person may go at present."""
        return abs(np.maximum(self.people.range[self._who(people)], 0))

    def households(self, people: Selection = EVERYONE) -> np.ndarray:
        """A number that the people of one household share."""
        return self.people.household[self._who(people)]

    def age_groups(self, people: Selection = EVERYONE) -> np.ndarray:
        """Each person's index into `Parameters.groups`."""
        return self.people.group[self._who(people)]
