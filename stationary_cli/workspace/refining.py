"""Refines each kind of answer in floats, so that it earns the verifier's promise.

With the tight constraints fixed, each answer's conditions are linear equations and inequalities.
The multipliers of the bounds appear in one equation each, so they are worked out afterwards.
"""

from dataclasses import replace

import numpy as np

from ..forms.mixed import Mixed
from ..model.coefficients import stacked_system
from ..model.data import Data
from ..numerics.accurate import checked_product
from ..numerics.arithmetic import Array
from ..numerics.matrices import joined
from ..numerics.refinement import Limits, refined
from ..results.result import Multipliers


def refined_point(data: Data, x: Array, y: Multipliers) -> tuple[Array, Multipliers]:
    mixed = Mixed(data)
    z = np.concatenate([x, y.Aeq, y.A])
    on_w = _signs(may_rise=z == mixed.lower, may_fall=z == mixed.upper)
    z = refined(mixed.M, mixed.q, z, Limits(mixed.lower, mixed.upper), on_w)
    x, by_row = mixed.point(z)
    return x, mixed.rows.grouped(by_row)


def refined_start(data: Data, x: Array) -> Array:
    """Returns the point at which a ray starts, refined to lie in X."""
    return _refined_inside(data, x, np.concatenate([data.aeq, data.a]), data.lower, data.upper)


def refined_direction(data: Data, d: Array) -> Array:
    """Returns the direction of a ray, refined to stay in X."""
    return _refined_inside(data, d, np.zeros(data.order - len(d)), *_recession(data))


def refined_certificate(
    data: Data, d: Array, y: Multipliers, tight: Multipliers | None = None
) -> tuple[Array, Multipliers]:
    """Returns d and y refined so that d stays in X and G'y = C'd. For an empty X, d is 0. `tight`
    marks inequalities whose weights may have either sign."""
    n, first_A, on_d = len(d), len(d) + len(data.aeq), _recession(data)
    z = np.concatenate([d, y.Aeq, y.A])
    is_signed = np.arange(len(z)) >= first_A
    has_lower, has_upper = data.lower > -np.inf, data.upper < np.inf
    is_free = np.zeros(n, dtype=bool) if tight is None else tight.lower
    on_z = Limits(np.where(is_signed, 0, -np.inf), np.full(len(z), np.inf))
    on_z.lower[:n], on_z.upper[:n] = on_d
    if tight is not None:
        on_z.lower[first_A:][tight.A] = -np.inf
    # Only a bound that has a weight may take more: a far one would spoil the total.
    on_w = _signs(is_signed, np.zeros(len(z), dtype=bool))
    on_w.lower[:n], on_w.upper[:n] = _signs(
        (y.lower != 0) | (data.lower == 0), (y.upper != 0) | (data.upper == 0) | is_free
    )
    matrix = stacked_system(replace(data.matrices, C=-data.C.T))
    z = refined(matrix, 0 * z, z, on_z, on_w)
    w = checked_product(matrix, z)[:n]
    lower = np.where(is_free | (has_lower & (w > 0) & (on_w.upper[:n] > 0)), w, 0)
    upper = np.where(~is_free & has_upper & (w < 0) & (on_w.lower[:n] < 0), -w, 0)
    return z[:n], Multipliers(z[first_A:], z[n:first_A], lower, upper)


def _refined_inside(data: Data, x: Array, g: Array, lower: Array, upper: Array) -> Array:
    is_inequality = np.arange(len(g)) >= len(data.aeq)
    on_w = _signs(may_rise=np.zeros(len(g), dtype=bool), may_fall=is_inequality)
    G = joined([[data.Aeq], [data.A]])
    return refined(G, -g, np.clip(x, lower, upper), Limits(lower, upper), on_w)


def _signs(may_rise: Array, may_fall: Array) -> Limits:
    return Limits(np.where(may_fall, -np.inf, 0), np.where(may_rise, np.inf, 0))


def _recession(data: Data) -> Limits:
    """Returns the bounds on a direction that stays within the bounds on x."""
    return _signs(may_rise=data.upper == np.inf, may_fall=data.lower == -np.inf)
