"""A result on the terminal, in the language of its field."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from rich.text import Text

from ..errors import counted
from ..forms.rows import Rows
from ..model.kinds import LCP, QP, Feasibility, Game, NonlinearSystem, Smooth
from ..model.names import Names
from ..model.problem import Problem, data_of, kind_of
from ..model.tidy import is_among
from ..numerics.arithmetic import Array, inner, is_exact
from ..numerics.tolerances import VERIFY
from ..proof.verify import Verifier
from ..results.result import GROUPS, AllPoints, Answer, Multipliers, Result, Status
from .families import Tables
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
_SUMMARY_DIGITS = 10


class ResultView:
    """Yields the lines that show a result. With `abridged`, a long table is cut short, with a line
    on the `flags` that give the rest.
    """

    def __init__(
        self,
        page: Page,
        problem: Problem,
        abridged: bool,
        flags: str = "--quiet or --json",
        only: Collection[str] = (),
    ) -> None:
        self._page, self._problem, self._tables = page, problem, Tables(page, abridged, flags, only)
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
        if found := (result.exact or result).sensitivity:
            from .sensitivity_view import sensitivity_view

            yield from sensitivity_view(self._tables, self._problem, found)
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
            values = [*answer.defined.values()]
            yield from self._tables.values(
                "defined", [*answer.defined], lambda k: page.cell(values[k])
            )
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
            if is_among(names[j], self._tables.only)
        ]
        defined = [point.defined for point in points]
        rows += [[]] * bool(defined[0])
        rows += [
            [name, *(page.cell(values[name]) for values in defined)]
            for name in defined[0]
            if is_among(name, self._tables.only)
        ]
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
            labels = self._names.variables
            yield from self._tables.values("variable", labels, lambda j: self._page.cell(x[j]))
            if isinstance(self._kind, Feasibility | NonlinearSystem):
                return
            active = Verifier(data, VERIFY).active(x)
            shown = Multipliers(
                *(getattr(active, g) | (getattr(multipliers, g) != 0) for g in GROUPS)
            )
            if any(marks.any() for marks in vars(shown).values()):
                yield from self._active(multipliers, shown)
            else:
                yield Text()
                yield from self._page.paragraph("No constraint is active: F(x) = 0.")

    def _active(self, y: Multipliers, shown: Multipliers) -> Lines:
        """Yields the active constraints. With an objective, each has its price beside it."""
        page, kind, places = (
            self._page,
            self._kind,
            [(g, i) for g in GROUPS for i in getattr(shown, g).nonzero()[0].tolist()],
        )
        plain, negated = Names(self._problem, by_text=False), self._problem.definition.negated
        sense = (1 if kind.maximise else -1) if isinstance(kind, QP | Smooth) else 0

        def row(k: int) -> Row:
            group, i = places[k]
            weight, is_floor = (
                getattr(y, group)[i],
                group == "lower" or (group == "A" and i in negated),
            )
            price = [page.cell(weight * (-sense if is_floor else sense))] if sense else []
            return [self._names.row(group, i), page.cell(weight), *price]

        header = ["active constraint", "multiplier", *["price"] * bool(sense)]
        meaning = "A price is the objective's change for each unit added to the right side."
        if not sense:
            meaning = "A multiplier is the price of one unit of its constraint, and is added to F."
            if y.Aeq.any():
                meaning += " That of an equality is negative if it holds its left side up."
        if lines := [*self._tables.listed(header, [plain.row(*place) for place in places], row)]:
            yield from lines
            yield from page.paragraph(meaning, "dim")

    def _certificate(self, y: Multipliers, with_ray: bool) -> Lines:
        """Yields a certificate's weights, with each row as it was typed, and what they prove."""
        page, weights, definition = self._page, self._names.weighted(y), self._problem.definition
        texts = [*compress(definition.typed, [*y.A, *y.Aeq]), *[""] * len(weights)]
        texts = [text * (text != name) for text, (name, _) in zip(texts, weights, strict=False)]
        typed = ["as typed"] * any(texts)
        yield from replace(self._tables, only=()).listed(
            ["certificate", *typed, "weight"],
            [name for name, _ in weights],
            lambda k: [weights[k][0], *[texts[k]] * len(typed), page.cell(weights[k][1])],
            "l" * len(typed) + "ln",
        )
        if with_ray and not weights:
            is_qp = isinstance(self._kind, QP)
            meaning = "Along this direction the objective improves without limit."
            meaning = (
                meaning if is_qp else "At every x, moving along this direction goes against F."
            )
        elif with_ray:
            meaning = "With these weights, the constraints show that direction · F < 0 on all of X."
        else:
            rows = Rows(data_of(self._problem, is_exact(y.A)))
            total = page.number(inner(rows.g, np.append(rows.stacked(y), 0 * rows.b)))
            meaning = (
                f"With these weights, the constraints add up to 0 ≤ {total}: that is the shortfall."
            )
        yield Text()
        yield from page.paragraph(meaning)

    def _variables(self, label: str = "variable", /, **columns: Array) -> Lines:
        names, players, cell = self._names.variables, self._players(), self._page.cell
        yield from self._tables.listed(
            [*["player"] * bool(players), label, *columns],
            names,
            lambda j: [*players[j : j + 1], names[j], *(cell(c[j]) for c in columns.values())],
            "lln" if players else "ln",
        )
