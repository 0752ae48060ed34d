"""The tables of --sensitivity."""

from typing import Any

from ..errors import listed
from ..model.names import Names
from ..model.problem import Problem
from ..numerics.arithmetic import Scalar
from .families import Tables
from .page import Cell, Lines, Row

_TITLES = {"decrease": "can fall by", "increase": "can rise by", "reduced_cost": "reduced cost"}


def sensitivity_view(tables: Tables, problem: Problem, found: dict[str, Any]) -> Lines:
    page, names, plain = tables.page, Names(problem), Names(problem, by_text=False)
    shown = dict(zip(plain.A + plain.Aeq, names.A + names.Aeq, strict=True))

    def table(heading: str, title: str, entries: list[dict[str, Any]]) -> Lines:
        keys = [key for key in entries[0] if key not in ("name", "price_below")]

        def row(k: int) -> Row:
            name, numbers = entries[k]["name"], map(entries[k].get, keys)
            cells = (Cell("no limit", "dim") if v is None else page.cell(v) for v in numbers)
            return [shown.get(name, name) if title == "constraint" else name, *cells]

        header = [title, *(_TITLES.get(key, key) for key in keys)]
        if lines := [*tables.listed(header, [entry["name"] for entry in entries], row)]:
            yield from page.heading(heading)
            yield from lines[1:]

    if rows := found.get("constraints"):
        yield from table("Right sides", "constraint", rows)
        for entry in [entry for entry in rows if "price_below" in entry][:10]:
            above, below = (page.number(entry[key]) for key in ("price", "price_below"))
            tie = f"a rise has the price {above}, and a fall {below}"
            yield from page.paragraph(f"{shown[entry['name']]} is at a tie: {tie}.")
    if found.get("variables"):
        yield from table(
            "Costs, and how far each can move with x still optimal", "variable", found["variables"]
        )
    if found.get("ranges_may_be_wider"):
        yield from page.paragraph("The point is degenerate, and some ranges may be wider.")
    if found.get("rates"):
        yield from _rates(tables, names.variables, found["rates"])
    if found.get("repair"):
        yield from table(
            "The least change of the right sides that leaves a point", "constraint", found["repair"]
        )
    elif "repair" in found:
        yield from page.heading("No change of the right sides was found that leaves a point.")


def _rates(tables: Tables, variables: list[str], rates: dict[str, Any]) -> Lines:
    """Yields a column for each defined number, with the derivative of everything else by it."""
    page, columns = tables.page, dict[str, dict[str, Scalar]]()
    for name, rate in rates.items():
        if rate is not None:
            others = {key: value for key, value in rate["defined"].items() if key not in rates}
            columns[name] = dict(zip(variables, rate["x"], strict=True)) | others
    labels = [*next(iter(columns.values()), ())]

    def row(k: int) -> Row:
        return [labels[k], *(page.cell(column[labels[k]]) for column in columns.values())]

    if columns and "objective" in rates[next(iter(columns))]:
        labels.insert(0, "objective")
        for name, column in columns.items():
            column["objective"] = rates[name]["objective"]
    yield from page.heading("Rates: the change for each unit that a defined number rises")
    yield from [*tables.listed(["", *columns], labels, row)][1:]
    if missing := rates.keys() - columns.keys():
        yield from page.paragraph(
            f"There are no rates by {listed(sorted(missing))}: as that rises, the solution jumps "
            "or ends, or the model changes its shape."
        )
