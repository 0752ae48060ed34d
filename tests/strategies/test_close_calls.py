"""What floats can decide only within the tolerance is settled exactly, or else flagged."""

import numpy as np
import pytest

from stationary_cli import qp, solve
from stationary_cli.strategies import close_calls


def padded(c, **fields):
    """With enough idle variables for floats to be the default."""
    fields = {
        key: np.pad(value, ((0, 0), (0, 11))) if key in ("A", "Aeq") else value
        for key, value in fields.items()
    }
    bounds = {key: [*fields.pop(key), *[0] * 11] for key in ("lower", "upper")}
    return qp(c=[*c, *[0] * 11], **fields, **bounds)


FREE, SIGNED = ({"lower": [low] * 2, "upper": [None] * 2} for low in (None, 0))
PARALLEL = padded([0, 1], Aeq=[[1, 1], [1, 1.000000000001]], aeq=[1, 1.000001], **FREE)
FLAT = padded([1, -1.000000000001], A=[[-1, 1]], a=[0], lower=[0, 0], upper=[1e15, 1e15])
EMPTY = padded([1, 1], A=[[1, 1], [-1, -1]], a=[1e6, -1000000.00001], **SIGNED)


@pytest.mark.parametrize(
    ("problem", "status", "objective"),
    [(PARALLEL, "stationary", 1e6), (FLAT, "stationary", -1000), (EMPTY, "infeasible", None)],
)
def test_they_are_settled_by_default(problem, status, objective):
    result = solve(problem)
    assert (result.status, result.objective, result.close_call) == (status, objective, False)


def test_one_that_takes_too_long_says_what_is_off(monkeypatch):
    monkeypatch.setattr(close_calls, "_EXACT_WORK", 0)
    result = solve(EMPTY)
    assert (result.status, result.close_call) == ("stationary", True)
    assert "x lies in X is off by 1e-05" in result.message
    assert "--exact" in result.message


def test_data_that_are_inconsistent_by_rounding_are_solved():
    problem = padded([1, 1], Aeq=[[1, 0], [0, 1], [1, 1]], aeq=[0.1, 0.2, 0.1 + 0.2], **FREE)
    result = solve(problem)
    assert (result.status, result.close_call) == ("stationary", False)
    assert solve(problem, arithmetic="exact").status == "infeasible"
