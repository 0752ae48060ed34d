"""Keeps the time limit, Ctrl-C and the progress line alive during a long factorisation."""

import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import TypeVar

from .budget import Budget

_Value = TypeVar("_Value")
_GRACE = 0.4  # Seconds in which the work may notice the limit itself, and so keep its iterate.
_NAME = "stationary-work"


def in_background(work: Callable[[], _Value], budget: Budget) -> _Value:
    """Does the work in a thread and returns its value, while this thread watches the clock and
    Ctrl-C. Compiled code cannot be interrupted otherwise.

    Abandoned work ends at its next checkpoint. The interpreter waits for that before it exits, as
    it would crash if it shut down around a running factorisation. The thread takes all of the work,
    not each factorisation, since SuperLU frees memory only in the thread that took it.
    """
    if threading.current_thread().name == _NAME:
        return work()
    values: list[_Value] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            values.append(work())
        except BaseException as error:
            errors.append(error)
        done.set()

    thread = threading.Thread(target=copy_context().run, args=(guarded,), name=_NAME)
    try:
        thread.start()
        while not done.wait(0.1):
            budget.check_time(_GRACE)
    except BaseException:
        budget.cancel()
        raise
    thread.join()
    if errors:
        raise errors.pop()
    return values[0]


def is_busy() -> bool:
    """Whether abandoned work is still inside compiled code."""
    return any(thread.name == _NAME for thread in threading.enumerate())
