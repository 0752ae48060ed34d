"""The CSV of --tidy, and the names that --only keeps."""

import re
from collections.abc import Collection, Iterator
from functools import cache

from ..errors import InputError, listed, nearest, quoted
from ..expressions.entries import split_entry
from ..model.names import Names
from ..model.problem import Problem
from ..model.tidy import is_among
from ..results.result import AllPoints, Result
from .record import Record
from .text import csv_line, csv_text


def check_names(problem: Problem, only: Collection[str]) -> None:
    """Raises if --only has a name that the problem has not."""
    if not only:
        return
    names, defined = Names(problem, by_text=False), problem.definition.defined
    labels = [*names.A, *names.Aeq, *(defined.entries if defined else ()), *names.variables]
    for name in only:
        if name != "objective" and not any(is_among(label, [name]) for label in labels):
            known = dict.fromkeys(split_entry(label)[0] for label in labels)
            remedy = nearest(name, known) or f"there are {listed(known)}"
            raise InputError(f"nothing is called {quoted(name)}; {remedy}", place="--only")


def tidy_rows(result: Result, only: Collection[str], fractions: bool) -> list[Record]:
    """Returns the rows of a result. Those of a list have the number of their `point` too."""
    assert result.layout is not None
    if not isinstance(result, AllPoints):
        return result.layout((fractions and result.exact) or result, only)
    points = enumerate((fractions and result.exact_points) or result.points, 1)
    return [{"point": k} | row for k, point in points for row in result.layout(point, only)]


def tidy_csv(parts: list[tuple[Record, list[Record]]]) -> Iterator[str]:
    """Yields the lines for some solves, each with what its rows have in common. A solve without a
    point gets one row without a value."""
    keys = {"index1", "index2", *(key for _, rows in parts for row in rows[:1] for key in row)}
    indices = sorted((key for key in keys if key.startswith("index")), key=lambda key: int(key[5:]))
    columns = [*keys & {"point"}, "quantity", "name", *indices]
    yield ",".join(["file", "scenario", "t", *columns, "value"])

    @cache
    def cell(value: object) -> str:
        is_number = not isinstance(value, str) or re.fullmatch(r"-[0-9]+", value)
        return csv_line([str(value) if is_number else csv_text(str(value))])

    for common, rows in parts:
        lead = (
            ",".join(cell(common.get(key, "")) for key in ("file", "scenario"))
            + f",{common.get('t', '')}"
        )
        for row in rows or [{}]:
            value = str(row["value"] + 0) if row else ""
            yield ",".join(
                [lead, *(cell(row.get(key, "")) for key in columns), value.removesuffix(".0")]
            )
