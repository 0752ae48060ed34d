"""The Python interface: its inputs, its limits and its layers."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from support import ARITHMETICS, PAPER, dense_monotone, long_path_yaml

import stationary_cli
from stationary_cli import InputError, Problem, game, load, qp, solve


def test_the_public_names():
    names = ["InputError", "Problem", "Result", "Status", "game", "lcp", "load"]
    names += ["nonlinear", "qp", "solve", "solve_all", "sweep"]
    assert stationary_cli.__all__ == names
    assert [getattr(stationary_cli, name).__name__ for name in names] == names


@pytest.mark.parametrize("tenth", [0.1, "0.1", "1/10", Fraction(1, 10), np.float64(0.1)])
def test_a_tenth_is_a_tenth(tenth):
    assert solve(Problem(C=[[3]], c=[tenth])).exact.x[0] == Fraction(-1, 30)


def test_a_power_of_two_is_not_rounded_to_a_decimal():
    assert solve(Problem(C=[[1]], c=[3 * 2.0**-40])).exact.x[0] == Fraction(-3, 2**40)


def test_integers_beyond_floats_stay_exact():
    assert solve(Problem(C=[[1]], c=[10**30 + 1])).exact.x[0] == -(10**30) - 1


def test_a_problem_is_frozen_and_keeps_its_own_copy():
    C = np.eye(2)
    problem = Problem(C=C, c=[1, 1])
    C[0, 0] = 5
    assert problem.C[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.C[0, 0] = 5
    with pytest.raises(AttributeError):
        problem.c = [0, 0]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"C": [[1, 2]]}, "C must be square"),
        ({"C": [[1, 0], [0]]}, "rows of C differ"),
        ({"c": [1]}, "c has 1 entry but needs 2"),
        ({"c": [1, np.nan]}, "c, entry 2: nan is not a finite"),
        ({"c": [1, 2j]}, "c, entry"),
        ({"c": [1, None]}, "a number is missing"),
        ({"A": [[1, 1]]}, "a is missing"),
        ({"A": [[1, 1, 1]], "a": [1]}, "A has 3 columns but needs 2"),
        ({"lower": [0, 0, 0]}, "lower has 3 entries"),
        ({"lower": np.inf}, "not a finite number"),
        ({"variables": ["u"]}, "variables has 1 name"),
        ({"beta": [0, 1]}, "counted from 1"),
    ],
)
def test_bad_fields(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(**{"C": np.eye(2), "c": [1, 1]} | fields)


@pytest.mark.parametrize(
    "option",
    [{"arithmetic": "fast"}, {"tolerance": 0}, {"max_pivots": -1}, {"time_limit": np.nan}],
)
def test_bad_options(option):
    with pytest.raises(InputError, match=next(iter(option))):
        solve(load(PAPER), **option)


def test_bad_kinds():
    with pytest.raises(InputError, match="sense must be"):
        qp(c=[1], sense="up")
    with pytest.raises(InputError, match="column is 2 by 1 but row is 1 by 2"):
        game([[1, 2]], [[1], [2]])


def test_small_problems_are_exact_by_default():
    assert [solve(dense_monotone(n, 0)).arithmetic for n in (12, 13)] == ["exact", "float"]


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
class TestLimits:
    def test_pivots_in_step_five(self, arithmetic):
        result = solve(load(PAPER), arithmetic=arithmetic, max_pivots=2)
        assert (result.status, result.pivot_count, result.x, result.exists) == (
            "limit",
            2,
            None,
            None,
        )
        assert result.last_iterate.x == pytest.approx([-0.8, 2, -0.8])
        assert solve(load(PAPER), arithmetic=arithmetic, max_pivots=6).status == "stationary"

    def test_pivots_in_step_one(self, arithmetic):
        result = solve(dense_monotone(8, 16, shift=5), arithmetic=arithmetic, max_pivots=1)
        assert (result.status, result.last_iterate) == ("limit", None)
        assert "Step One" in result.message

    @pytest.mark.parametrize("seconds", [0, 0.2])
    def test_time(self, arithmetic, seconds, write):
        problem = load(write("long.yaml", long_path_yaml()))
        result = solve(problem, arithmetic=arithmetic, time_limit=seconds)
        assert result.status == "limit"
        assert "time limit" in result.message


def test_the_mathematics_needs_neither_click_nor_rich_nor_yaml():
    script = (
        "import sys; from stationary_cli import Problem, solve;"
        "solve(Problem(C=[[-1, 0], [2, -2]], c=[1, 1], lower=[-0.5, None]), search=True);"
        "print(*sorted({'click', 'rich', 'yaml', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "numpy\n"
