"""The path on the terminal: Steps One to Three, the pivots, Figure 3 and the tableaus."""

from collections.abc import Callable, Sequence

from rich.text import Text

from ..errors import counted
from ..model.names import Names
from ..model.problem import Problem, data_of, kind_of
from ..numerics.arithmetic import Array, Scalar
from ..results.result import Result
from ..solving.trace import Snapshot, Trace
from .iterates import iterate_rows, without_noise
from .page import GLUE, Cell, Lines, Page, Row
from .text import shortened

_NEWTON_ROWS = 8  # From each end of a long list of iterates.
_MOST_ENTRIES = 24  # Of a vector in a sentence: about two lines.
_MOST_ROWS_OF_B = 13  # Those of the largest problem that is exact by default.
_STEP = " " * len("Step Three  ")
_GREEK = {"theta": "θ", "lambda": "λ", "mu": "μ", "nu": "ν"}


def _symbol(variable: str) -> str:
    letter = variable.rstrip("0123456789")
    return _GREEK.get(letter, letter) + variable[len(letter) :]


def title(page: Page, problem: Problem, file: str) -> Lines:
    yield from page.paragraph(f"{problem.name} ({file})" if problem.name else file, "bold")
    kind, data = kind_of(problem), data_of(problem, False)
    sizes = [
        counted(len(problem.c), "variable"),
        counted(len(problem.a), "inequality", "inequalities"),
        counted(len(problem.aeq), "equality", "equalities"),
        counted(data.bound_count, "bound"),
    ]
    present = [size for size in sizes if not size.startswith("0 ")]
    yield from page.paragraph(f"{kind.title(data)}: {', '.join(present)}")


def other_start(page: Page, result: Result) -> Lines:
    origin = "the start given" if result.method == "warm" else "a guess at the tight constraints"
    yield Text()
    yield from page.paragraph(
        f"Solved from {origin}, with {counted(result.pivot_count, 'pivot')} from there. "
        "'--method paper' or 'stationary trace' shows the five steps."
    )


def newton_iterates(page: Page, result: Result) -> Lines:
    """Yields the table of Newton's steps, or its two ends. Those of a helper have no length."""
    rows: list[Row] = [
        [
            str(k),
            page.cell(step.residual),
            page.number(step.length) * bool(step.length),
            str(step.pivots) * bool(k),
        ]
        for k, step in enumerate(result.newton_iterates)
    ]
    if len(rows) > 2 * _NEWTON_ROWS + 1:
        rows[_NEWTON_ROWS:-_NEWTON_ROWS] = [["…", "", "", ""]]
    if rows:
        yield from page.heading("Newton's iterates")
        yield from page.table(["k", "residual", "step length", "pivots"], rows, "n")


def _listing(items: Sequence[Scalar] | Array, text: Callable[[Scalar], str]) -> str:
    return ", ".join([*map(text, items[:_MOST_ENTRIES]), *["…"] * (len(items) > _MOST_ENTRIES)])


def choices(page: Page, problem: Problem, trace: Trace) -> Lines:
    """Yields what Steps One to Three chose: the start, the added rows and the first basis."""
    yield Text()
    x0, x = _listing(without_noise(trace.x0), page.number), kind_of(problem).letter
    yield from page.paragraph(f"{x}⁰ = ({x0})", lead="Step One    ")
    size = counted(len(trace.b), "row")
    yield from page.paragraph(f"B{x} ≤ b has {size}, which θ relaxes", lead="Step Two    ")
    if len(trace.b) <= _MOST_ROWS_OF_B and len(trace.x0) <= _MOST_ENTRIES:
        for i, (row, side) in enumerate(zip(without_noise(trace.B), trace.b, strict=True)):
            inequality = (
                f"{_combination(page, row, Names(problem).variables)} ≤{GLUE}{page.number(side)}"
            )
            yield from page.paragraph(inequality, lead=f"{_STEP}row {trace.m + i + 1}: ")
    yield from page.paragraph(f"β = {{{_listing(trace.beta, str)}}}", lead="Step Three  ")


def _combination(page: Page, row: Array, names: list[str]) -> str:
    terms = [
        ("-" if entry < 0 else "+", f"{page.number(abs(entry))}{GLUE}" * bool(abs(entry) != 1), j)
        for j, entry in enumerate(row)
        if entry
    ]
    text = (
        " ".join(f"{sign}{GLUE}{factor}{shortened(names[j])}" for sign, factor, j in terms) or "+ 0"
    )
    return text[0].strip("+") + text[2:]


def pivots(page: Page, problem: Problem, trace: Trace) -> Lines:
    """Yields the table of the pivots, with a gap where some have been left out."""
    yield from page.heading("Pivots")
    rows: list[Row] = []
    previous = 0
    for pivot in trace.pivots:
        if pivot.k > previous + 1:
            rows.append(["…", "", "", "", "", ""])
        previous = pivot.k
        note = Cell("stationary", "green") if pivot.k == trace.stationary_at else ""
        position = f"({pivot.row}, {pivot.column})"
        variables = _symbol(pivot.entering), _symbol(pivot.leaving)
        rows.append([str(pivot.k), *variables, position, page.cell(pivot.theta), note])
    if trace.last_driving:
        rows.append(["", _symbol(trace.last_driving), "none", "", "", "last ray"])
    if rows:
        yield from page.table(["k", "driving", "blocking", "position", "θ", ""], rows, "nlllnl")
        yield from page.paragraph(_numbering(trace), "dim")
    if trace.stationary_at == 0:
        yield from page.paragraph(f"{kind_of(problem).letter}⁰ is stationary before any pivot.")


def _numbering(trace: Trace) -> str:
    order = trace.m + len(trace.b)
    slacks, multipliers = f"1 to {order}", f"{order + 1} to {2 * order}"
    return f"Columns: {slacks} are s and t, {multipliers} λ and μ, and {2 * order + 1} is θ."


def iterates(page: Page, problem: Problem, trace: Trace) -> Lines:
    """Yields the table of the iterates, as in the paper's Figure 3, with its key."""
    yield from page.heading("Iterates")
    series = iterate_rows(problem, trace)
    named, x = any(row.name for row in series if row.letter != "x"), kind_of(problem).letter
    header: list[Cell | str] = ["k", *[""] * named]
    for k in range(len(trace.iterates)):
        header.append(Cell(f"{k}*", "bold green") if k == trace.stationary_at else str(k))
    header += ["ray"] * bool(trace.direction)
    rows: list[Row] = []
    for i, row in enumerate(series):
        if i and row.letter != series[i - 1].letter:
            rows.append([])
        label, name = _symbol(row.letter.replace("x", x) + row.number), shortened(row.name)
        if row.letter == "x":
            label, name = name or label, ""
        rows.append([Cell(label, "bold"), *[name] * named, *map(page.cell, row.values)])
    yield from page.table(header, rows, "l" * (1 + named) + "n", labels=1 + named)
    notes = [f"s, t: slacks of X and of B{x} ≤ b + θe.", "λ, μ: their multipliers."]
    notes += ["ν: those of the equalities."] * bool(len(problem.aeq))
    notes += [f"*: μ = 0, so {x} is stationary."] * (trace.stationary_at is not None)
    notes += [f"ray: the rates as {_symbol(trace.last_driving)} grows."] * bool(trace.direction)
    yield Text()
    yield from page.paragraph(" ".join(note.replace(" ", GLUE) for note in notes), "dim")


def tableaus(page: Page, trace: Trace) -> Lines:
    """Yields each tableau, with a mark on the pivot that leads to the next."""
    if 0 in trace.snapshots and (unsolved := trace.figure_two()):
        yield from page.heading("System (4), as in Figure 2")
        yield from _tableau(page, trace, unsolved, None)
    sequence = trace.pivots
    for k, snapshot in trace.snapshots.items():
        heading = "Tableau 0: solved for the first basis."
        if k:
            made = sequence[k - 1]
            heading = (
                f"Tableau {k}: {_symbol(made.entering)} entered and {_symbol(made.leaving)} left, "
                f"at ({made.row}, {made.column})."
            )
        position = None
        if k < trace.pivot_count:
            position = sequence[k].row, sequence[k].column
            heading += f" The next pivot is [marked], at {position}."
        elif trace.last_driving:
            heading += f" Nothing blocks {_symbol(trace.last_driving)}."
        yield from page.heading(heading)
        yield from _tableau(page, trace, snapshot, position)


def _tableau(page: Page, trace: Trace, snapshot: Snapshot, mark: tuple[int, int] | None) -> Lines:
    """Yields one tableau. `mark` is the row and the column of the pivot, counted from 1."""
    variables = [_symbol(trace.variable(j)) for j in range(1, snapshot.matrix.shape[1])]
    labels = ["row", "basic"][: 1 + bool(snapshot.basic)]
    rows: list[Row] = [
        [
            "column",
            *[""] * (len(labels) - 1),
            *(Cell(str(j), "dim") for j in range(1, len(variables) + 1)),
            "",
        ]
    ]
    for i, line in enumerate(without_noise(snapshot.matrix), 1):
        cells = [page.cell(entry) for entry in line]
        if mark and mark[0] == i:
            cells[mark[1] - 1] = Cell(f"[{cells[mark[1] - 1].text}]", "bold reverse")
        rows.append([str(i), *map(_symbol, snapshot.basic[i - 1 : i]), *cells])
    yield from page.table([*labels, *variables, "rhs"], rows, "l" * len(labels) + "n", len(labels))
