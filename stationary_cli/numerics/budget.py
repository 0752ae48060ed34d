"""Limits on pivots and time, and the hook by which progress is reported."""

import math
import time
from collections.abc import Callable

Progress = Callable[[str, int], None]
"""Called with the phase and its pivots so far."""

_REPORT_SECONDS = 0.1


class LimitReached(Exception):
    """The user's limit on pivots or time is used up."""


class Budget:
    """Each phase may make `max_pivots` pivots, over all its attempts; they all share the clock."""

    def __init__(
        self,
        max_pivots: int | None = None,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._started = self._reported = time.monotonic()
        self._max_pivots = math.inf if max_pivots is None else max_pivots
        self._time_limit = math.inf if time_limit is None else time_limit
        self._progress = progress
        self._spent: dict[str, int] = {}
        self._phase = ""
        self._pinned = False
        self.detail = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def enter(self, phase: str, pin: bool = False) -> None:
        """Count from now on towards `phase`. A pinned phase takes in all that follow."""
        if not self._pinned:
            self._phase, self._pinned = phase, pin
            self._spent.setdefault(phase, 0)
        self.check_time()

    def spend(self) -> None:
        """Account for a pivot that is about to be made."""
        if self._spent[self._phase] >= self._max_pivots:
            raise LimitReached(f"The limit of {self._max_pivots} pivots ended {self._phase}.")
        self._spent[self._phase] += 1
        self.check_time()

    def check_time(self) -> None:
        now = time.monotonic()
        if now - self._started >= self._time_limit:
            raise LimitReached(f"The time limit of {self._time_limit:g} s ended {self._phase}.")
        if self._progress and now - self._reported > _REPORT_SECONDS:
            self._reported = now
            self._progress(self._phase + self.detail, self._spent[self._phase])
