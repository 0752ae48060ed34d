"""A line for each file of a batch, made from its JSON record."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from rich.text import Text

from ..errors import counted
from ..model.result import Status
from .export import csv_line
from .page import Page
from .record import Record
from .result_view import STYLES
from .text import csv_text

CSV_COLUMNS = (
    *("file", "status", "exists", "arithmetic", "pivot_count", "seconds", "residual"),
    *("objective", "x", "message"),
)
# The file comes last, so that rows can be printed as they finish and no path is cut.
_LAYOUT = "{:<10}  {:<6}  {:>6}  {:>7}  {:>11}  {}"


def csv_row(record: Record) -> str:
    cells = {key: "" if record.get(key) is None else str(record[key]) for key in CSV_COLUMNS}
    cells |= {key: csv_text(record[key]) for key in ("file", "message")}
    cells["exists"] = cells["exists"].lower()
    cells["x"] = cells["x"].replace("'", "")
    return csv_line(cells.values())


def wide_csv(records: list[Record]) -> Iterator[str]:
    """A row for each point, and a column for each name that a variable has in any of the files."""
    rows = []
    for record in records:
        for k, point in enumerate(record.get("points") or [record], 1):
            x = point.get("x", [])
            figures = [k if x else "", point.get("objective", "")]
            rows.append(
                (
                    [csv_text(record["file"]), record["status"], *figures],
                    dict(zip(_columns(record, len(x)), x, strict=True)),
                )
            )
    columns = list(dict.fromkeys(column for _, values in rows for column in values))
    yield csv_line(
        ["file", "status", "point", "objective", *(csv_text(name) for name, _ in columns)]
    )
    for lead, values in rows:
        yield csv_line(map(str, [*lead, *(values.get(column, "") for column in columns)]))


def _columns(record: Record, count: int) -> Iterator[tuple[str, int]]:
    """Yields each variable's name, and how often it has come before."""
    letter, seen = "z" if record.get("kind") == "lcp" else "x", Counter[str]()
    for j, label in enumerate(record.get("variables", [""] * count)[:count], 1):
        yield (name := label or f"{letter}{j}"), seen[name]
        seen[name] += 1


def table_header() -> Text:
    titles = ("status", "exists", "pivots", "seconds", "objective", "file")
    return Text(_LAYOUT.format(*titles), "bold")


def table_row(page: Page, record: Record) -> Text:
    status, objective = record["status"], record.get("objective")
    line = Text(
        _LAYOUT.format(
            status,
            {True: "yes", False: "no", None: "?"}[record["exists"]] if "exists" in record else "",
            record.get("pivot_count", ""),
            f"{record['seconds']:.3f}" if "seconds" in record else "",
            "" if objective is None else page.number(Fraction(objective), 7),
            page.plain(record["file"]),
        )
    )
    line.stylize(STYLES[Status(status)], 0, len(status))
    return line


def totals(statuses: Counter[Status]) -> str:
    parts = ", ".join(f"{statuses[status]:,} {status}" for status in Status if statuses[status])
    return f"{counted(statuses.total(), 'file')}: {parts}."
