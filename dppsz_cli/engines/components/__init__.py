"""`components`: counting by parts that share no variable, with projection and weights."""

from collections.abc import Generator

from dppsz_cli.engines.components.counting import Counting
from dppsz_cli.engines.components.prepare import Preparation, Prepared, Steps
from dppsz_cli.engines.components.ranks import rank_variables
from dppsz_cli.engines.engine import Engine, Search, Sequential
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Progress, Statistics

_THOROUGH_AT = 2**27  # ticks of search; most counts take less than a thorough preparation
_RIM_AT, _RIM_PART = 2**26, 16  # a search from the rim starts after these, with one tick in so many


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Sequential(lambda: ComponentSearch(problem))


class ComponentSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._counting: Counting | None = None
        self._from_the_rim: Counting | None = None
        self._mostly_hidden: Prepared | None = None  # which waits for that search
        self._other_ticks, self._size = 0, (0, 0, 0)
        self._preparation: Preparation | None = Preparation(problem)
        self._setting_up: Generator[int, None, None] | None = self._set_up(
            self._preparation.quickly()
        )

    @property
    def ticks(self) -> int:
        searches = filter(None, (self._counting, self._from_the_rim))
        return self._other_ticks + sum(own.ticks for own in searches)

    @property
    def statistics(self) -> Statistics:
        return self._counting.statistics if self._counting else {}

    @property
    def progress(self) -> Progress:
        return self._counting.progress if self._counting else Progress()

    def advance(self, until: int) -> Answer | None:
        if self._setting_up:
            spent = next(self._setting_up, 0)
            self._other_ticks += spent
            return None
        if not (counting := self._counting):
            return EXHAUSTED
        if self._preparation and counting.ticks >= _THOROUGH_AT:
            self._setting_up, self._preparation = self._set_up(self._preparation.thoroughly()), None
            return None
        if self._mostly_hidden and self.ticks >= _RIM_AT:
            self._from_the_rim, self._mostly_hidden = Counting(self._mostly_hidden, None), None
        if self._from_the_rim and _RIM_PART * self._from_the_rim.ticks <= self.ticks:
            counting = self._from_the_rim
        if not counting.advance(until - self.ticks):
            return None
        self._from_the_rim, self._other_ticks = None, self.ticks - counting.ticks
        self._counting = counting
        return EXHAUSTED

    def _set_up(self, steps: Steps) -> Generator[int, None, None]:
        """A search goes on as it was, unless the formula or its tree has become simpler."""
        if prepared := (yield from steps):
            cnf, shown, is_first = prepared.cnf, int(prepared.is_shown.sum()), not self._counting
            if is_first and 2 * shown < cnf.variables:
                self._mostly_hidden = prepared
            ranks, width = yield from rank_variables(cnf, is_thorough=not is_first)
            if is_first or (cnf.variables, -shown, width) < self._size:
                self._replace(Counting(prepared, ranks))
                self._size = cnf.variables, -shown, width
        else:
            self._replace(None)
        self._setting_up = None

    def _replace(self, counting: Counting | None) -> None:
        self._other_ticks += self._counting.ticks if self._counting else 0
        self._counting = counting
