"""A line for each file of a batch, made from its JSON record."""

from collections import Counter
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
