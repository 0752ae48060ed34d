"""MPS, QPS and Gambit files."""

from fractions import Fraction

import numpy as np
import pytest
from samples import FIXED, OUTCOMES, PAYOFFS, QPS

from stationary_cli import InputError, load, solve
from stationary_cli.model.problem import data_of


def changed(write, old, new):
    assert old in QPS
    return load(write("p.qps", QPS.replace(old, new)))


def test_fixed_format(write):
    problem = load(write("p.MPS", FIXED))
    assert (problem.name, problem.variables) == ("SMALL MILL", ("OAK A", "PINE"))
    assert problem.constraints == ("SAW 1", "ORDER", "MIX")
    assert (problem.A.tolist(), problem.a.tolist()) == ([[2, 1], [-1, -1]], [10, -4])
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0, 0], [np.inf, 3])
    assert solve(problem).exact.objective == 5 + 2 + Fraction(2, 10)


@pytest.mark.parametrize("section", ["QUADOBJ", "QMATRIX\n v u 1"])
def test_one_triangle_or_both(section, write):
    problem = changed(write, "QUADOBJ", section)
    assert problem.C.tolist() == [[2, 1], [1, 2]]
    assert (problem.a.tolist(), solve(problem).objective) == ([10], -3)


@pytest.mark.parametrize("sense", ["OBJSENSE MAXIMIZE", "OBJSENSE\n    MAX", "OBJSENSE\nMAX"])
def test_maximising(sense, write):
    assert changed(write, "OBJSENSE MIN", sense).c.tolist() == [3, 3]


@pytest.mark.parametrize(
    ("kind", "span", "low", "high"),
    [("L", -4, 6, 10), ("G", -4, 10, 14), ("E", 4, 10, 14), ("E", -4, 6, 10)],
)
def test_ranges(kind, span, low, high, write):
    text = QPS.replace(" L r", f" {kind} r").replace("QUADOBJ", f"RANGES\n set r {span}\nQUADOBJ")
    problem = load(write("p.qps", text))
    assert (problem.A.tolist(), problem.a.tolist()) == ([[1, 1], [-1, -1]], [high, -low])


@pytest.mark.parametrize(
    ("lines", "low", "high"),
    [
        (" UP b u 0", 0, 0),
        (" UP b u 1e20", 0, np.inf),
        (" UP b u 5\n MI b u", -np.inf, 5),
        (" FR u", -np.inf, np.inf),
        (" FX u 2", 2, 2),
        (" UP b u -1\n LO b u -3", -3, -1),
        (" LO b u -1e30", -np.inf, np.inf),
    ],
)
def test_bounds(lines, low, high, write):
    problem = changed(write, "QUADOBJ", f"BOUNDS\n{lines}\nQUADOBJ")
    assert (problem.lower[0], problem.upper[0]) == (low, high)


def test_a_negative_upper_bound_alone_frees_the_lower_with_a_warning(write):
    with pytest.warns(UserWarning, match="negative upper bound"):
        assert changed(write, "QUADOBJ", "BOUNDS\n UP b u -1\nQUADOBJ").lower[0] == -np.inf


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" v obj", " m 'MARKER' 'INTORG'\n v obj", "line 9: the variable 'v' is integer"),
        ("QUADOBJ", "BOUNDS\n BV b u\nQUADOBJ", "'u' is binary"),
        ("QUADOBJ", "BOUNDS\n UI b u 3\nQUADOBJ", "'u' is integer"),
        ("QUADOBJ", "QCMATRIX r", "quadratic constraints"),
        ("ENDATA", "", "cut short"),
        ("-3 r 1\nRHS", "-3 s 1\nRHS", "line 8: the row 's' is not listed"),
        (" r r 10", " r r 10\n r r 10", "given twice"),
    ],
)
def test_refusals(old, new, words, write):
    with pytest.raises(InputError, match=words):
        changed(write, old, new)


def payoffs(problem, height):
    C = -data_of(problem, True).C
    return C[:height, height:].tolist(), C[height:, :height].T.tolist()


def test_gambit_payoff_form(write):
    problem = load(write("g.nfg", PAYOFFS))
    assert problem.name == 'A "title" {with\nbraces}'
    assert payoffs(problem, 2) == ([[1, 5, 9], [3, 7, 11]], [[2, 6, 10], [4, 8, 0.5]])


def test_gambit_outcome_form(write):
    problem = load(write("g.nfg", OUTCOMES))
    assert problem.variables == ("Ann: up", "Ann: 2", "Bob: go", "Bob: go")
    assert payoffs(problem, 2) == ([[1, 0.5], [0, 1]], [[-1, 3], [0, -1]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAYOFFS.replace('"Bob"', '"Bob" "Cy"'), "3 players"),
        (PAYOFFS.removesuffix("1/2"), "expected a payoff"),
        (PAYOFFS + " 1", "expected the end"),
        (OUTCOMES.replace("2 1\n", "3 1\n"), "line 3: expected an outcome number from 0 to 2"),
    ],
)
def test_gambit_refusals(text, words, write):
    with pytest.raises(InputError, match=words):
        load(write("g.nfg", text))
