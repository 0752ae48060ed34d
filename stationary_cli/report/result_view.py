"""A result on the terminal, in the language of its field."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.text import Text

from ..errors import counted
from ..model.kinds import LCP, QP, Feasibility, Game, NonlinearSystem, Smooth
from ..model.names import Names
from ..model.problem import Problem, data_of, kind_of
from ..numerics.arithmetic import Array, Scalar, is_exact
from ..numerics.tolerances import VERIFY
from ..proof.verify import Verifier
from ..results.result import GROUPS, AllPoints, Answer, Multipliers, Result, Status
from .page import Lines, Page, Row

if TYPE_CHECKING:
    from ..results.sweep import Sweep

STYLES = {
    Status.STATIONARY: "green",
    Status.RAY: "yellow",
    Status.INFEASIBLE: "yellow",
    Status.LIMIT: "magenta",
    Status.FAILED: "red",
    Status.ERROR: "red",
}
_MOST_ROWS = 30  # A longer table would push the result off the screen.
_SUMMARY_DIGITS = 10


class ResultView:
    """Yields the lines that show a result. With `abridged`, a long table is cut short, with a line
    on the `flags` that give the rest.
    """

    def __init__(
        self, page: Page, problem: Problem, abridged: bool, flags: str = "--quiet or --json"
    ) -> None:
        self._page, self._problem, self._abridged, self._flags = page, problem, abridged, flags
        self._names, self._kind = Names(problem), kind_of(problem)

    def verdict(self, result: Result) -> Lines:
        """Yields the status alone, with its evidence only where there was no path to show."""
        yield Text()
        yield from self.status(result)
        if result.status == Status.INFEASIBLE:
            yield from self.answer(result.exact or result)

    def result(self, result: Result, remarks: Sequence[str] = ()) -> Lines:
        yield from self.status(result)
        for remark in remarks:
            yield from self._page.paragraph(remark)
        if isinstance(result, AllPoints) and len(result.points) > 1:
            yield from self._points(result.exact_points or result.points)
        else:
            yield from self.answer(result.exact or result)
        if result.unverified_x is not None:
            yield from self._variables(**{"best point (unverified)": result.unverified_x})
        if result.downhill is not None:
            yield from self._variables(downhill=result.downhill)
        yield from self.proof(result)

    def proof(self, result: "Result | Sweep") -> Lines:
        effort = f"{counted(result.pivot_count, 'pivot')}, {result.seconds:.3f} s"
        proof = "Nothing is verified"
        if result.residual is not None:
            proof = f"Verified with residual {result.residual:.2g}"
        yield Text()
        yield from self._page.paragraph(f"{proof} ({result.arithmetic} arithmetic, {effort}).")

    def status(self, result: "Result | Sweep") -> Lines:
        yield Text.assemble(("Result: ", "bold"), (result.status, f"bold {STYLES[result.status]}"))
        yield from self._page.paragraph(result.message)

    def answer(self, answer: Answer) -> Lines:
        """Yields the tables for whichever of a point, a ray, a certificate and a last iterate the
        answer has.
        """
        page = self._page
        if answer.objective is not None:
            yield from page.paragraph(
                f"Objective: {page.number(answer.objective, _SUMMARY_DIGITS)}"
            )
        if answer.x is not None and answer.multipliers is not None:
            yield from self._point(answer, answer.x, answer.multipliers)
            if answer.defined:
                yield from self._by_name(["defined", "value"], [*answer.defined.items()])
        if answer.ray:
            yield from self._variables(point=answer.ray.point, direction=answer.ray.direction)
        if answer.certificate:
            yield from self._certificate(answer.certificate, answer.ray is not None)
        if answer.last_iterate:
            yield from self._variables(**{"last iterate": answer.last_iterate.x})

    def _points(self, points: Sequence[Answer]) -> Lines:
        """Yields a table with a column for each of several points."""
        page, names, players = self._page, self._names.variables, self._players()
        rows: list[Row] = [
            [*players[j : j + 1], names[j], *(page.cell(p.x[j]) for p in points if p.x is not None)]
            for j in range(len(names))
        ]
        defined = [point.defined for point in points]
        rows += [[]] * bool(defined[0])
        rows += [[name, *(page.cell(values[name]) for values in defined)] for name in defined[0]]
        if isinstance(self._kind, QP | Smooth):
            rows += [[], ["objective", *(page.cell(p.objective) for p in points)]]
        elif players:
            rows += [[]] + [
                [who, "expected payoff", *(page.cell(getattr(p.payoffs, who)) for p in points)]
                for who in ("row", "column")
            ]
        labels = ["player", "strategy"] if players else ["variable"]
        header = [*labels, *(str(k + 1) for k in range(len(points)))]
        yield Text()
        yield from page.table(header, rows, "l" * len(labels) + "n", len(labels))

    def _players(self) -> list[str]:
        """Returns, for a game, the player whose strategy each variable is."""
        if not isinstance(self._kind, Game):
            return []
        height = self._kind.row_strategies
        return ["row"] * height + ["column"] * (len(self._problem.c) - height)

    def _point(self, answer: Answer, x: Array, multipliers: Multipliers) -> Lines:
        """Yields a stationary point in the terms of its kind: as strategies, as z and w, or with
        its active constraints.
        """
        data = data_of(self._problem, is_exact(x))
        if answer.payoffs:
            yield from self._variables("strategy", probability=x, payoff=-data.F(x))
            row, column = map(self._page.number, (answer.payoffs.row, answer.payoffs.column))
            yield Text()
            yield from self._page.paragraph(
                f"Expected payoffs: {row} to the row player, {column} to the column player."
            )
        elif isinstance(self._kind, LCP):
            yield from self._variables(**{"z": x, "w = Mz + q": multipliers.lower})
        else:
            yield from self._variables(value=x)
            if isinstance(self._kind, Feasibility | NonlinearSystem):
                return
            active = Verifier(data, VERIFY).active(x)
            shown = Multipliers(
                *(getattr(active, g) | (getattr(multipliers, g) != 0) for g in GROUPS)
            )
            if weights := self._names.weighted(multipliers, shown):
                yield from self._by_name(["active constraint", "multiplier"], weights)
                yield from self._page.paragraph(self._as_prices(multipliers), "dim")
            else:
                yield Text()
                yield from self._page.paragraph("No constraint is active: F(x) = 0.")

    def _as_prices(self, y: Multipliers) -> str:
        """Returns what the multipliers and their signs mean."""
        if isinstance(self._kind, QP | Smooth):
            meaning = "A multiplier is the objective's gain for each unit that its limit is eased."
            sign = "rises" if self._kind.maximise else "falls"
            further = (
                f"For an equality, the objective {sign} by it for each unit more on the right."
            )
        else:
            meaning = "A multiplier is the price of one unit of its constraint, and is added to F."
            further = "For an equality, a negative one is a reward for raising its left side."
        return f"{meaning} {further}" if y.Aeq.any() else meaning

    def _certificate(self, y: Multipliers, with_ray: bool) -> Lines:
        """Yields a certificate's weights, and a sentence on what they prove."""
        meaning = "With these weights, the constraints add up to 0 ≤ a negative number."
        if weights := self._names.weighted(y):
            yield from self._by_name(["certificate", "weight"], weights)
            if with_ray:
                meaning = (
                    "With these weights, the constraints show that direction · F < 0 on all of X."
                )
        else:
            meaning = "direction · F is the same negative number at every x."
        yield Text()
        yield from self._page.paragraph(meaning)

    def _variables(self, label: str = "variable", /, **columns: Array) -> Lines:
        names, players = self._names.variables, self._players()
        rows: list[Row] = [
            [*players[j : j + 1], names[j], *(self._page.cell(c[j]) for c in columns.values())]
            for j in self._first(range(len(names)))
        ]
        labels = [*["player"] * bool(players), label]
        yield from self._table([*labels, *columns], rows, len(names), len(labels))

    def _by_name(self, header: Row, weights: list[tuple[str, Scalar]]) -> Lines:
        shown = (weights[k] for k in self._first(range(len(weights))))
        rows: list[Row] = [[name, self._page.cell(weight)] for name, weight in shown]
        yield from self._table(header, rows, len(weights))

    def _first(self, indices: range) -> range:
        return indices[:10] if self._abridged and len(indices) > _MOST_ROWS else indices

    def _table(self, header: Row, rows: Sequence[Row], total: int, labels: int = 1) -> Lines:
        yield Text()
        yield from self._page.table(header, rows, "l" * labels + "n", labels)
        if total > len(rows):
            more = f"… and {total - len(rows):,} more; {self._flags} gives them all."
            yield from self._page.paragraph(more, "dim")
