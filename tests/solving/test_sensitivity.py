"""Prices, ranges, rates and repairs, each against new solves of the changed problem."""

from fractions import Fraction

import numpy as np
import pytest
from support import ARITHMETICS, GALLERY

from stationary_cli import Problem, load, nonlinear, qp, solve

TIE = "maximize: 3x + 2y\nsubject_to: {a: x <= 1, b: y <= 1, both: x + y <= 2}\nlower: 0"


def program(seed, size=5):
    """A bounded LP in small whole numbers, which is often degenerate."""
    rng = np.random.default_rng(seed)
    A, x = rng.integers(-1, 3, (size + 1, size)), rng.integers(0, 3, size)
    rows = {"A": A[1:], "a": A[1:] @ x + rng.integers(0, 2, size), "Aeq": A[:1], "aeq": A[:1] @ x}
    return {"c": rng.integers(-3, 4, size), **rows, "lower": 0, "upper": 3}


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("seed", range(12))
def test_each_price_and_each_cost_holds_over_its_range(seed, arithmetic):
    fields, sense = program(seed), ("min", "max")[seed % 2]
    base = solve(qp(**fields, sense=sense), sensitivity=True, arithmetic=arithmetic)
    rows, columns = base.sensitivity["constraints"], base.sensitivity["variables"]
    moves = [("a", i, row, row["price"]) for i, row in enumerate(rows[:-1])]
    moves += [("aeq", 0, rows[-1], rows[-1]["price"])]
    moves += [("c", j, column, base.x[j]) for j, column in enumerate(columns)]
    for key, i, entry, rate in moves:
        for way, length in ((-1, entry["decrease"]), (1, entry["increase"])):

            def holds(step, key=key, i=i, rate=rate):
                moved = fields[key] + step * (np.arange(len(fields[key])) == i)
                found = solve(qp(**fields | {key: moved}, sense=sense), arithmetic="float")
                return found.objective == pytest.approx(base.objective + rate * step, abs=1e-7)

            assert holds(way * (50 if length is None else length * (1 - 1e-9)))
            if length == 0 or (key == "c" and length is not None):
                assert not holds(way * (length + 0.01))


def test_a_tie_has_two_prices_in_exact_figures(read, cli, write):
    rows = solve(read(TIE), sensitivity=True).exact.sensitivity["constraints"]
    assert [(row["price"], row["price_below"]) for row in rows] == [(1, 3), (0, 2), (0, 2)]
    report = cli("solve", write("tie.yaml", TIE), "--sensitivity").out
    assert "a is at a tie: a rise has the price 1, and a fall 3." in report


def test_a_price_has_the_sign_of_the_side_that_was_typed(read, cli, write):
    text = "minimize: 8x + y\nsubject_to: {path: x = 1, least: y >= 2, most: 9 >= y}"
    rows = solve(read(text), sensitivity=True).sensitivity["constraints"]
    assert {row["name"]: row["price"] for row in rows} == {"least": 1, "most": 0, "path": 8}
    assert ["path", "-8", "8"] in map(
        str.split, cli("solve", write("p.yaml", text)).out.splitlines()
    )


@pytest.mark.parametrize(
    "text",
    [
        "maximize: (9 - q)*q - k*q/3\nlower: 0",
        "minimize: x + y\nsubject_to: [k*x + y >= 4, x - y <= 1]\nlower: 0",
        "maximize: x + 2y\nsubject_to: [x + y <= 5]\nlower: 0\nupper: {y: k}",
        "minimize: (x - k)^2\nlower: 2",
        "minimize: (x + k - 4)^2\nlower: 2",
        "maximize: x + y\nsubject_to: [x <= k, y <= 1, x + y <= 3]\nlower: 0",
        "maximize: k*log(x) + log(y)\nsubject_to: [x + k*y <= 9]",
        "minimize: exp(x) + (y - x)^2\nlower: {x: sqrt(k)}",
        "F: {x: 3x - 2^k}",
        "equations: [x*y = k, x = 2y, x^2 = 2k]\nstart: 1",
        "variables: [x, y]\nF: {x: x - 9}\nequations: [y = k]\nsubject_to: [x + 2y <= 8]",
    ],
)
def test_rates_are_the_derivatives_as_the_number_rises(read, text):
    text = f"define: {{k: 2, twice: 2k}}\n{text}"
    base, risen = solve(read(text), sensitivity=True), solve(read(text, k="2.000001"))
    rates = base.sensitivity["rates"]["k"]
    assert rates["x"] == pytest.approx((risen.x - base.x) * 1e6, abs=1e-4)
    assert rates["defined"] == {"k": 1, "twice": 2}
    if base.objective is not None:
        assert rates["objective"] == pytest.approx(
            (risen.objective - base.objective) * 1e6, abs=1e-4
        )


@pytest.mark.parametrize(
    "text",
    [
        "maximize: k*x + 2y\nsubject_to: [x + y <= 1]\nlower: 0\nstart: {y: 1}",
        "minimize: x\nlower: k\nsubject_to: [x <= 2]",
        "equations: [x^2 = 2k, x^3 = 8]\nstart: 1",
        "minimize: x\nlower: k\nupper: 2",
    ],
)
def test_there_is_no_rate_where_the_solution_jumps_or_ends(read, text):
    result = solve(read(f"define: {{k: 2}}\n{text}"), sensitivity=True)
    assert result.sensitivity["rates"] == {"k": None}


def test_exact_rates_are_fractions():
    found = solve(load(GALLERY / "cournot.yaml"), sensitivity=True).exact.sensitivity
    assert [*found["rates"]["capacity"]["x"]] == [Fraction(1, 3)] * 3


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("seed", range(8))
def test_a_conflict_has_no_spare_row_and_the_repair_mends_it(seed, arithmetic):
    rng = np.random.default_rng(seed)
    A, a = rng.integers(-3, 4, (14, 3)), rng.integers(-5, 1, 14)

    def solved(A, a, **options):
        return solve(Problem(C=np.eye(3), c=[0] * 3, A=A, a=a), arithmetic=arithmetic, **options)

    result = solved(A, a, sensitivity=True)
    conflict = result.certificate.A.nonzero()[0]
    for others in (np.delete(conflict, k) for k in range(len(conflict))):
        assert solved(A[others], a[others]).exists
    changes = {entry["name"]: entry["change"] for entry in result.sensitivity["repair"]}
    repair = np.array([changes.get(f"A row {i + 1}", 0) for i in range(14)])
    assert (solved(A, a + repair + 1e-9).exists, solved(A, a + 0.99 * repair).exists) == (
        True,
        False,
    )


def test_a_python_function_has_prices_and_a_row_without_a_limit_has_no_slack():
    problem = nonlinear(lambda x: x**3 - 9, [0], A=[[1], [1]], a=[2, np.inf])
    rows = solve(problem, sensitivity=True).sensitivity["constraints"]
    assert [(row["slack"], row["price"]) for row in rows] == [(0, pytest.approx(1)), (None, 0)]
