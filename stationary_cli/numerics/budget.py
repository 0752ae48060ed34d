"""Limits on pivots and time, and the hook by which progress is reported."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[str, int], None]
"""Called with the phase, and the pivots so far in all phases."""

SECOND = 1_000_000
"""Work is counted in nominal microseconds, from the sizes of the numbers and never from a clock.
So where a limit on work ends an attempt, it does so on every machine and under any load."""

PIVOT_WORK = 100  # What the calls around any pivot cost, apart from its arithmetic.
_REPORT_SECONDS = 0.1  # Between reports of progress.


class LimitReached(Exception):
    """The user's limit on pivots or time is used up."""


class TooSlow(Exception):
    """Work that was worth only a limited effort has needed more."""


class Budget:
    """The limits on one run, and what has been spent of them. Each phase may make `max_pivots`
    pivots over all its attempts, and all phases share the clock.
    """

    def __init__(
        self,
        max_pivots: int | None = None,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._started = self._reported = time.monotonic()
        self.max_pivots = math.inf if max_pivots is None else max_pivots
        self.time_limit = math.inf if time_limit is None else time_limit
        self._work, self._most_work = 0.0, math.inf
        self._progress = progress
        self._phase = "the set-up"
        self._spent = {self._phase: 0}
        self._pinned = False
        self.detail = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def pivots(self) -> int:
        """The pivots made so far, in all phases."""
        return sum(self._spent.copy().values())

    def pivots_in(self, phase: str) -> int:
        return self._spent.get(phase, 0)

    def enter(self, phase: str, pin: bool = False) -> None:
        """Counts from now on towards `phase`. A pinned phase takes in all that follow."""
        if not self._pinned:
            self._spent.setdefault(phase, 0)
            self._phase, self._pinned = phase, pin
        self.check_time()

    def spend(self) -> None:
        """Accounts for a pivot that is about to be made."""
        if self._spent[self._phase] >= self.max_pivots:
            raise LimitReached(f"The limit of {self.max_pivots} pivots ended {self._phase}.")
        self._spent[self._phase] += 1
        self.charge(PIVOT_WORK)

    def charge(self, work: float) -> None:
        """Accounts for some work, and looks at the clock."""
        self._work += work
        if self._work > self._most_work:
            raise TooSlow
        self.check_time()

    def check_time(self, grace: float = 0) -> None:
        now = time.monotonic()
        if now - self._started >= self.time_limit + grace:
            raise LimitReached(f"The time limit of {self.time_limit:g} s ended {self._phase}.")
        if self._progress and now - self._reported > _REPORT_SECONDS:
            self._reported = now
            self._progress(self._phase + self.detail, self.pivots)

    def cancel(self) -> None:
        """Ends at its next checkpoint any work that another thread is still doing."""
        self.time_limit, self._progress = 0, None

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """Makes `TooSlow` be raised within the block, once this much more work has been done."""
        before = self._most_work
        self._most_work = min(before, self._work + work)
        try:
            yield
        finally:
            self._most_work = before


_WATCHED: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def watching(budget: Budget | None) -> Iterator[None]:
    """Makes `checkpoint` use this budget within the block."""
    token = _WATCHED.set(budget)
    try:
        yield
    finally:
        _WATCHED.reset(token)


def checkpoint(work: float = 10) -> None:
    """Accounts for some work and checks the limits, from a long loop that has no budget at hand."""
    if budget := _WATCHED.get():
        budget.charge(work)


def product_work(bits: int, other_bits: int | None = None) -> float:
    """Returns the work of multiplying two integers of these lengths and adding the result."""
    return 0.1 + bits * (other_bits or bits) / 500_000
