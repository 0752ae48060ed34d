"""A line for each file of a batch, made from its JSON record."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from rich.text import Text

from ..errors import counted
from ..results.result import Status
from .export import distinct
from .page import Page
from .record import Record
from .result_view import STYLES
from .text import csv_line, csv_text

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
    return csv_line([*cells.values(), *map(csv_text, _scenario(record))])


def _scenario(record: Record) -> list[str]:
    return [record["scenario"]] if "scenario" in record else []


def wide_csv(records: list[Record], with_defined: bool) -> Iterator[str]:
    """Yields a row for each point, with a column for each name that a variable has in any of the
    files, and then, if they are wanted, for each defined name."""
    rows = []
    for record in records:
        for k, point in enumerate(record.get("points") or [record], 1):
            x = point.get("x", [])
            lead = [
                csv_text(record["file"]),
                *map(csv_text, _scenario(record)),
                record["status"],
                k if x else "",
                point.get("objective"),
            ]
            values = dict(zip(_columns(record, len(x)), x, strict=True))
            rows.append((lead, values, point.get("defined", {}) if with_defined else {}))
    columns = list(dict.fromkeys(column for _, values, _ in rows for column in values))
    names = list(dict.fromkeys(name for _, _, defined in rows for name in defined))
    titles = [
        "file",
        *["scenario"] * len(_scenario(records[0])),
        "status",
        "point",
        "objective",
        *(name for name, _ in columns),
        *names,
    ]
    yield csv_line(map(csv_text, distinct(titles)))
    for lead, values, defined in rows:
        cells = [*lead, *map(values.get, columns), *map(defined.get, names)]
        yield csv_line("" if cell is None else str(cell) for cell in cells)


def _columns(record: Record, count: int) -> Iterator[tuple[str, int]]:
    """Yields each variable's name, and how often it has come before."""
    letter, seen = "z" if record.get("kind") == "lcp" else "x", Counter[str]()
    for j, label in enumerate(record.get("variables", [""] * count)[:count], 1):
        yield (name := label or f"{letter}{j}"), seen[name]
        seen[name] += 1


def table_header(last: str) -> Text:
    titles = ("status", "exists", "pivots", "seconds", "objective", last)
    return Text(_LAYOUT.format(*titles), "bold")


def table_row(page: Page, record: Record) -> Text:
    """Returns a file's line in the table of a batch."""
    status, objective = record["status"], record.get("objective")
    line = Text(
        _LAYOUT.format(
            status,
            {True: "yes", False: "no", None: "?"}[record["exists"]] if "exists" in record else "",
            record.get("pivot_count", ""),
            f"{record['seconds']:.3f}" if "seconds" in record else "",
            "" if objective is None else page.number(Fraction(objective), 7),
            page.plain(record.get("scenario") or record["file"]),
        )
    )
    line.stylize(STYLES[Status(status)], 0, len(status))
    return line


def totals(statuses: Counter[Status], noun: str) -> str:
    parts = ", ".join(f"{statuses[status]:,} {status}" for status in Status if statuses[status])
    return f"{counted(statuses.total(), noun)}: {parts}."
