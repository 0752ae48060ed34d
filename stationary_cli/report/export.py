"""The table of iterates as CSV."""

from collections.abc import Iterable, Iterator
from itertools import chain, count

from ..model.problem import Problem
from ..solving.trace import Trace
from .iterates import iterate_rows
from .text import csv_line, csv_text, number_text


def iterates_csv(problem: Problem, trace: Trace, digits: int, fractions: bool) -> Iterator[str]:
    yield csv_line(
        ["variable", *map(str, range(len(trace.iterates))), *["ray"] * bool(trace.direction)]
    )
    for row in iterate_rows(problem, trace, by_text=False):
        label = row.letter + row.number
        if row.name:
            label = row.name if row.letter == "x" else f"{label} ({row.name})"
        yield csv_line([csv_text(label), *(number_text(v, digits, fractions) for v in row.values)])


def distinct(titles: Iterable[str]) -> list[str]:
    """Returns the titles of some columns, with a number after each that has come before."""
    found: dict[str, None] = {}
    for title in titles:
        numbered = (f"{title} ({k})" for k in count(2))
        found[next(text for text in chain([title], numbered) if text not in found)] = None
    return list(found)
