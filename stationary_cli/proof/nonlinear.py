"""Judges a point of a nonlinear problem. It is stationary for F just if it is so for the
linearisation of F at that very point, which the verifier can judge."""

from dataclasses import replace

import numpy as np

from ..model.coefficients import Coefficients
from ..model.data import Data
from ..model.functions import Function
from ..model.result import Multipliers
from ..numerics.arithmetic import Array, scatter
from ..numerics.matrices import Matrix, absolute_times, entrywise, stored_like
from .verdict import Condition, Verdict
from .verify import Verifier

_VANISHING = 1e-290
_PROBE = 1e-5  # Of each entry of x.
_COLLAPSE = 1e-2


def linearised(data: Data, x: Array, values: Array, jacobian: Matrix) -> Data:
    """The derivatives only size the tolerance here, so one that is infinite counts as zero."""
    C = entrywise(lambda own: np.where(np.isfinite(own), own, 0), jacobian)
    A, Aeq, B = (stored_like(C, matrix) for matrix in (data.A, data.Aeq, data.B))
    return replace(data, matrices=Coefficients(C, A, Aeq), c=values - C @ x, B=B)


def judge_point(
    linear: Data, function: Function, x: Array, y: Multipliers, tolerance: float
) -> Verdict:
    """`linear` is the linearisation at x."""
    verdict = Verifier(linear, tolerance).stationary(x, y)
    further = judge_values(linear, function, x) if verdict.holds else ()
    return replace(verdict, conditions=verdict.conditions + further)


def judge_values(linear: Data, function: Function, x: Array) -> tuple[Condition, ...]:
    """Judges what the linearisation cannot show: whether F's values at x mean anything."""
    underflows: list[object] = []
    with np.errstate(under="call", call=lambda *cause: underflows.append(cause)):
        values = function.values(x)
    terms, is_free = (
        absolute_times(linear.C, x),
        (x != linear.lower) & (x != linear.upper) & (x != 0),
    )
    has_vanished = (abs(values) + terms < _VANISHING) & (bool(underflows) | (values != 0))
    return (
        _none_of("F is defined at x", ~np.isfinite(values)),
        _none_of("F is zero by more than underflow", has_vanished & is_free),
        _none_of("x is not at a pole of F", _is_at_pole(linear, function, x, values, terms)),
    )


def _is_at_pole(data: Data, function: Function, x: Array, values: Array, terms: Array) -> Array:
    """Beside a pole the derivative is so large that any value passes. Unlike at a root, F then
    collapses a little way off."""
    moves = _PROBE * abs(x) * scatter(len(x), 0) * np.sign(scatter(len(x), 1) - 1.5)
    probes = (np.clip(x + sign * moves, data.lower, data.upper) for sign in (1, -1))
    least = np.fmin(*(abs(function.values(probe)) for probe in probes))
    return np.asarray((least < _COLLAPSE * abs(values)) & (abs(values) < _PROBE**1.5 * terms))


def _none_of(name: str, faults: Array) -> Condition:
    return (
        Condition(name, False, 0, 1, "x", int(faults.argmax()))
        if faults.any()
        else Condition(name, True)
    )
