"""The keys of an LCP, a QP or a game, in terms of C and c."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..numerics.arithmetic import Array
from ..numerics.matrices import Matrix, dense, entrywise, symmetric_part
from . import shapes
from .data import MATRICES
from .definition import RATES, Definition
from .numbers import Numbers, combine

_KEYS = {*MATRICES, *RATES, *RATES.values(), "b", "x0", "beta", "name", "variables", "constraints"}
_OWN_KEYS = {
    "avi": (),
    "nonlinear": (),
    "lcp": ("M", "q"),
    "qp": ("constant",),
    "game": ("row", "column"),
}


def negated(array: Matrix) -> Matrix:
    return entrywise(lambda values: 0 - values, array)


def game_matrix(R: Matrix, K: Matrix) -> Array:
    height, width = R.shape
    C = np.zeros((height + width, height + width), dtype=R.dtype)
    C[:height, height:] -= dense(R)
    C[height:, :height] -= dense(K).T
    return C


def in_general_terms(old: Definition, given: dict[str, Any]) -> dict[str, Any]:
    """Turns the keywords of `Problem.replace` into those of `Problem`, and perhaps a new `kind`."""
    kind, n, changes = old.kind, len(old.numbers["c"].floats), dict(given)
    if unknown := sorted(given.keys() - _KEYS - {*_OWN_KEYS[kind.name]}):
        raise InputError(f"this problem has no key {quoted(unknown[0])} to replace")
    if kind.name == "lcp":
        return {{"M": "C", "q": "c"}.get(key, key): value for key, value in given.items()}
    if kind.name == "game" and given.keys() & {"row", "column"}:
        changes["C"] = _new_payoffs(old, changes.pop("row", None), changes.pop("column", None))
    if kind.name != "qp":
        return changes
    if "C" in given:
        changes["C"] = combine(
            symmetric_part,
            shapes.square_system("C", given["C"], "c", given.get("c", old.numbers["c"]))[0],
        )
    if kind.maximise:
        if given.get("dc") is not None:
            changes["dc"] = shapes.rates("dc", given["dc"], "c", n)
        if "c" in given:
            changes["c"] = shapes.vector("c", given["c"])
        changes |= {k: combine(negated, changes[k]) for k in ("C", "c", "dc") if changes.get(k)}
    if "constant" in given:
        constant = shapes.vector("constant", changes.pop("constant"), 1, "problem").exact()[0]
        changes["kind"] = replace(kind, constant=constant)
    return changes


def _new_payoffs(old: Definition, row: Any, column: Any) -> Numbers:
    height, C = old.kind.row_strategies, old.numbers["C"]
    exact = C.exact()
    tables = {"row": -exact[:height, height:], "column": -exact[height:, :height].T}
    both = []
    for (key, table), given in zip(tables.items(), (row, column), strict=True):
        both.append(Numbers.from_exact(table) if given is None else shapes.matrix(key, given))
        if both[-1].floats.shape != table.shape:
            raise InputError(f"{key} must stay {table.shape[0]} by {table.shape[1]}", key)
    return combine(game_matrix, *both)
