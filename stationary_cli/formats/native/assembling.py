"""Makes a problem of a file's expressions: in matrices if they multiply out, and else nonlinear."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any, cast

import numpy as np

from ...errors import InputError, counted, listed, quoted
from ...expressions.expansion import affine, polynomial
from ...expressions.graph import ONE, Terms, times
from ...inputs import shapes
from ...inputs.limits import check_sparse_size
from ...inputs.numbers import Numbers, combine
from ...model.constructors import of_function, with_objective_of
from ...model.defined import Defined
from ...model.definition import RATES, Definition
from ...model.equations import Equation, Equations, Partner
from ...model.formulas import Formulas, Relation
from ...model.kinds import QP, Feasibility
from ...model.problem import Problem
from ...numerics.arithmetic import to_floats
from ...numerics.matrices import Matrix, joined, sparse
from ...numerics.sparse import Sparse
from .. import keys
from ..matching import matched
from ..program import by_rows, exact_vector, quadratic_form
from .entries import within
from .yaml_tree import Node

_CURVED = (
    "a constraint must be linear. For a curved one, g <= 0, add a variable m for its multiplier, "
    "with the lower bound 0. Under F, write 'm: g <= 0', and add m times the derivative of g to "
    "each other component. For an objective, those are the derivatives of what is minimised"
)
_RATIO = "a constraint must be linear; if the divisor is positive, multiply both sides by it"
_NO_EXACT_SWEEP = "the parameter enters more than the constants, or not linearly"


class Assembler:
    """Joins the expressions with a file's other `fields`. If the graph has one variable more than
    the problem, that is a sweep's t, and its coefficients become the rates."""

    def __init__(
        self, fields: dict[str, Any], formulas: Formulas, form: str, nodes: Mapping[str, Node]
    ) -> None:
        self._fields, self._formulas, self._form, self._nodes = dict(fields), formulas, form, nodes
        self._graph, self._n = formulas.graph, len(formulas.labels)
        self._has_t = self._graph.variables > self._n
        self._extras: dict[str, Any] = {"graph": self._graph}
        """The fields of the `Definition` that no key of a problem in matrices sets."""

    def definition(self) -> Definition:
        formulas, vectors = self._formulas, self._formulas.vectors
        for key in vectors.keys() & {"lower", "upper"}:
            self._set_vector(
                key, [*map(self._affine, vectors[key])] if self._has_t else vectors[key]
            )
        if self._form in ("F", "equations", "subject_to"):
            problem = self._with_F()
        else:
            self._add_rows(formulas.constraints)
            problem = self._with_objective() if self._form else keys.build(self._fields)
        if "start" in vectors and not self._has_t:
            start = np.array([terms.get(ONE, 0) for terms in vectors["start"]], dtype=object)
            self._extras["start"] = to_floats(start)
        if formulas.defined:
            self._extras["defined"] = Defined(self._graph, formulas.defined)
        return replace(problem.definition, **self._extras)

    def _affine(self, terms: Terms) -> Terms:
        if (found := affine(self._graph, terms)) is None:
            operators = {self._graph[key].operator for key in self._graph.reached([terms])}
            raise InputError(_RATIO if operators == {"/"} else _CURVED)
        return found

    def _split(self, key: str, rows: list[Terms], sign: int) -> Sparse:
        """Sets a vector to `sign` times the rows' constants, and returns their matrix."""
        self._set_vector(
            key, [{k: sign * row.pop(k) for k in (ONE, self._n) if k in row} for row in rows]
        )
        return by_rows(rows, self._n)

    def _set_vector(self, key: str, entries: list[Terms]) -> None:
        self._fields[key] = exact_vector(terms.get(ONE, 0) for terms in entries)
        if self._has_t:
            self._fields[RATES[key]] = exact_vector(terms.get(self._n, 0) for terms in entries)

    def _spare_variables(self) -> list[int]:
        """Returns the variables that have no component of F. One that its bounds fix is a constant,
        and needs no equation either."""
        formulas, fields, n = self._formulas, self._fields, self._n
        spare = [j for j in range(n) if j not in formulas.components]
        if spare and "lower" in fields and "upper" in fields and not self._has_t:
            lower = shapes.bounds("lower", fields["lower"], n, -np.inf).floats
            upper = shapes.bounds("upper", fields["upper"], n, np.inf).floats
            spare = [j for j in spare if lower[j] != upper[j]]
        if len(formulas.equations) < len(spare) and self._form != "subject_to":
            labels = [formulas.labels[j] for j in spare]
            if "equations" not in self._nodes and not formulas.equations:
                raise InputError(f"F has no component for the variable {quoted(labels[0])}", "F")
            raise InputError(
                f"there are {counted(len(labels), 'variable')} ({listed(labels)}) but "
                f"{counted(len(formulas.equations), 'equation')} for them, and there must be at "
                "least as many; to find any point that satisfies linear equations, put them under "
                "subject_to",
                "equations" if "equations" in self._nodes else "F",
            )
        return spare

    def _with_F(self) -> Problem:
        """Returns the problem of a file without an objective. Linear equations alone are rows of
        Aeq, with F = 0."""
        formulas, spare, fields = self._formulas, self._spare_variables(), self._fields
        written = [*formulas.components.values(), *(row.terms for row in formulas.equations)]
        check_sparse_size(self._n, 0, self._graph.count_entries(written))
        found = takewhile(lambda row: row is not None, (affine(self._graph, t) for t in written))
        rows = cast(list[Terms], list(found))
        is_linear, is_lcp = len(rows) == len(written), fields.pop("kind", "").lower() == "lcp"
        default = {"lower": 0 if is_lcp else None}
        if is_linear and not formulas.components:
            self._add_rows(formulas.equations + formulas.constraints)
            self._extras["asked"] = Feasibility()
            return keys.build(default | fields | self._zero_F())
        self._add_rows(formulas.constraints)
        rows = rows if is_linear else written
        functions = dict(zip(formulas.components, rows, strict=False))
        equations = self._paired(functions, rows[len(functions) :], spare)
        for j, (k, factor) in equations.partners.items():
            functions[j] = times(dict(sorted(rows[len(formulas.components) + k].items())), factor)
        components = [functions.get(j, {}) for j in range(self._n)]
        if not is_linear:
            from ...model.functions import Expressions

            function = Expressions(self._graph, components, range(self._n))
            return of_function(function, self._n, None, equations, **default | self._fields_of_X())
        if self._has_t and equations.surplus:
            raise InputError(_NO_EXACT_SWEEP)
        self._extras |= {"equations": equations, "is_loosely_paired": bool(spare)}
        fields["C"] = self._split("c", components, 1)
        if is_lcp:
            fields |= {"kind": "lcp", "M": fields.pop("C"), "q": fields.pop("c")}
        return keys.build(fields)

    def _paired(
        self, functions: dict[int, Terms], rows: list[Terms], spare: list[int]
    ) -> Equations:
        """Returns the equations, each first turned so that its first variable is positive, since
        the order of its sides must not matter."""
        signs = [-1 if row.get(min(row.keys() - {ONE}, default=ONE), 0) < 0 else 1 for row in rows]
        turned = (
            times(dict(sorted(row.items())), sign) for row, sign in zip(rows, signs, strict=True)
        )
        partners = matched(functions, dict(enumerate(turned)), spare)
        return Equations(
            tuple(
                Equation(row.name or row.text, row.left, row.right)
                for row in self._formulas.equations
            ),
            {j: Partner(k, factor * signs[k]) for j, (k, factor) in partners.items()},
        )

    def _zero_F(self) -> dict[str, Any]:
        return {"C": Sparse.zeros(self._n, self._n), "c": np.zeros(self._n)}

    def _fields_of_X(self) -> dict[str, Any]:
        """Returns the fields of a nonlinear problem. Raises if any needs an affine F."""
        if self._has_t:
            raise InputError(_NO_EXACT_SWEEP)
        if odd := self._fields.keys() - {*RATES, "A", "Aeq", "name", "x0", *keys.LABELS}:
            raise InputError(f"{min(odd)} needs an affine F, and this one is nonlinear", min(odd))
        return self._fields

    def _with_objective(self) -> Problem:
        """Returns a QP if the objective multiplies out to one, and otherwise a smooth problem."""
        terms, t, fields = self._formulas.objective, self._n, self._fields
        fields.pop("kind", "")
        with within(self._form, self._nodes[self._form]):
            if (found := polynomial(self._graph, terms, 2)) is None:
                region = Problem(**self._fields_of_X(), **self._zero_F())
                return with_objective_of(region, self._graph, terms, self._form == "maximize")
        rates = found.pop((t,), 0), found.pop((t, t), 0)
        fields["c"] = exact_vector(found.pop((j,), 0) for j in range(t))
        if self._has_t:
            fields["dc"] = exact_vector(found.pop((j, t), 0) for j in range(t))
        fields |= {"kind": "qp", "sense": self._form, "constant": found.pop((), 0)}
        fields["C"] = quadratic_form({(i, j): 2 * v for (i, j), v in found.items()}, self._n)
        problem = keys.build(fields)
        self._extras["asked"] = replace(cast(QP, problem.definition.asked), constant_rates=rates)
        return problem

    def _add_rows(self, relations: list[Relation]) -> None:
        """Puts linear relations below the rows of A and Aeq, with their names and texts."""
        if not relations:
            return
        sides = [side for row in relations for side in (row.left, row.right)]
        check_sparse_size(self._n, len(relations), self._graph.count_entries(sides))
        labels, names, texts, negated = self._fields.get("constraints", []), [], [], list[int]()
        for matrix, vector in (("A", "a"), ("Aeq", "aeq")):
            rows = [row for row in relations if (row.sign == "=") == (matrix == "Aeq")]
            count = self._append(matrix, vector, rows)
            names += [*labels[:count], *[""] * (count - len(labels)), *(row.name for row in rows)]
            texts += [*[""] * count, *(row.text for row in rows)]
            negated += [count + i for i, row in enumerate(rows) if row.sign == ">="]
            labels = labels[count:]
        if labels:
            remedy = "under subject_to, write NAME: RELATION"
            raise InputError(
                f"constraints names only the rows of A and Aeq; {remedy}", "constraints"
            )
        if any(names):
            self._fields["constraints"] = names
        self._extras |= {"negated": frozenset(negated), "typed": tuple(texts)}

    def _append(self, matrix: str, vector: str, relations: list[Relation]) -> int:
        """Appends rows to a matrix and its right-hand side, and returns how many it had before."""
        fields, rows = self._fields, []
        above, sides = shapes.rows(matrix, fields.get(matrix), vector, fields.get(vector), self._n)
        for relation in relations:
            with within(relation.name or "subject_to", relation):
                rows.append(self._affine(relation.terms))
        if rows:
            fields[matrix] = combine(
                _stacked, above, Numbers.from_exact(self._split(vector, rows, -1))
            )
            fields[vector] = combine(np.append, sides, fields[vector])
            if self._has_t:
                still = partial(np.append, [0] * len(sides.floats))
                fields[RATES[vector]] = combine(still, fields[RATES[vector]])
        return len(sides.floats)


def _stacked(above: Matrix, below: Matrix) -> Matrix:
    return joined([[sparse(above)], [below]]) if len(above) else below
