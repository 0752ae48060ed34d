"""Each bundled model, against an answer that was worked out without pivoting."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import curve_fit, linprog
from support import ARITHMETICS, GALLERY, assert_proved

from stationary_cli import load, solve, solve_all

NAMES = ["eaves-1977.csv", *sorted(path.name for path in GALLERY.glob("*.yaml"))]


@pytest.fixture(params=ARITHMETICS)
def solved(request, write):
    def solve_model(name, extra="", **options):
        problem = load(write("model.yaml", (GALLERY / f"{name}.yaml").read_text() + extra))
        result = solve(problem, arithmetic=request.param, **options)
        assert_proved(problem, result)
        return result

    return solve_model


def test_braess(solved):
    # Two drivers on each route: 10 * 4 + 52 = 10 * 4 + 12 + 10 * 4 = 92.
    result = solved("braess")
    assert result.x == pytest.approx([4, 2, 2, 2, 4])
    assert result.multipliers.Aeq == pytest.approx([92, 52, 40])
    # Three on each of the two that remain: 10 * 3 + 53.
    closed = solved("braess", "upper: [null, null, 0, null, null]")
    assert closed.multipliers.Aeq[0] == pytest.approx(83)


def test_cournot(solved):
    # At the price 100 - 45, each firm ships the price less its cost and the toll; the sum is 45.
    toll = (3 * 55 - 60 - 45) / 3
    result = solved("cournot")
    assert result.x == pytest.approx([55 - cost - toll for cost in (10, 20, 30)])
    assert pytest.approx([toll]) == result.multipliers.A


def test_spatial_prices(solved):
    shipped = solved("spatial-prices").x.reshape(2, 2)
    farm, town = np.add([2, 4], shipped.sum(axis=1)), [20, 30] - shipped.sum(axis=0) * [1, 2]
    loss = farm[:, None] + [[1, 2], [4, 1]] - town
    assert loss.ravel() == pytest.approx([0, 0, 4, 0])
    assert shipped.ravel() == pytest.approx(np.array([57, 5, 0, 55]) / 7)


def test_portfolio(solved):
    # Markowitz's formula for the frontier, which holds since no weight is negative.
    covariance = np.array([[0.01, 0, 0], [0, 0.04, 0.01], [0, 0.01, 0.09]])
    G = np.array([[0.03, 0.08, 0.12], [1, 1, 1]])
    funds = np.linalg.solve(covariance, G.T)
    weights = funds @ np.linalg.solve(G @ funds, [0.08, 1])
    result = solved("portfolio")
    assert result.x == pytest.approx(weights)
    assert result.objective == pytest.approx(weights @ covariance @ weights)


def test_nonconvex_qp(solved):
    # The objective is (v - 1)^2 - (u - 1)^2, least where u is furthest from 1.
    local, best = solved("nonconvex-qp"), solved("nonconvex-qp", "x0: [3, 0]")
    assert [*local.x, local.objective] == pytest.approx([0, 1, -1])
    assert [*best.x, best.objective] == pytest.approx([3, 1, -4])
    assert local.optimality == best.optimality == "kkt"


def test_workshop(solved):
    corners = [(0, 0), (22, 0), (10, 30), (0, 45)]
    result = solved("workshop-lp")
    assert result.x == pytest.approx(max(corners, key=lambda x: 70 * x[0] + 30 * x[1]))
    assert result.objective == pytest.approx(1600)
    assert pytest.approx([12.5, 2.5, 0]) == result.multipliers.A  # 110 * 12.5 + 90 * 2.5 = 1600.


def test_contact(solved):
    # On the outer supports alone: 9 * 2 + 7 = 25 and 7 * 2 + 9 = 23, which leaves 33 - 30.
    result = solved("contact")
    assert [*result.x, *result.multipliers.lower] == pytest.approx([2, 0, 1, 0, 3, 0])


def test_inspection_game(solved):
    # Each makes the other indifferent: 2 = 5 trust, and 3 work - shirk = 4 work - 5 shirk.
    result = solved("inspection-game")
    assert result.x == pytest.approx([4 / 5, 1 / 5, 3 / 5, 2 / 5])
    assert (result.payoffs.row, result.payoffs.column) == pytest.approx((2, 11 / 5))


def test_degenerate(solved):
    assert solved("degenerate").x == pytest.approx([0, 0, 1])


def test_ray_with_proof(solved):
    result = solved("ray-with-proof")
    assert (result.exists, *result.ray.direction) == pytest.approx((False, 1, 1))


def test_ray_without_proof(solved):
    result = solved("ray-without-proof")
    assert (result.status, result.exists) == ("ray", None)
    assert solved("ray-without-proof", search=True).x == pytest.approx([2, 1])


def test_empty_set(solved):
    # 3 (old + new >= 10) and 3 old + new <= 14 ask for new >= 8, but new <= 6.
    result = solved("empty-set")
    y = result.certificate
    assert [*y.A, *y.upper] == pytest.approx([1, Fraction(1, 3), 0, 0, Fraction(2, 3)])
    assert "order, emissions cap, upper bound of new plant." in result.message


def test_transport():
    km = np.array([[12, 25, 40, 31], [22, 14, 18, 45], [35, 30, 27, 16]])
    A = np.vstack([np.kron(np.eye(3), np.ones(4)), -np.kron(np.ones(3), np.eye(4))])
    best = linprog(km.ravel() / 4, A, [400, 310, 280, -300, -180, -260, -120]).fun
    assert solve(load(GALLERY / "transport.yaml")).objective == best == 3472.5


def test_power():
    # Coal costs 25 + 20, and gas 45 + 8. In hour 4, all 150 units and the battery's 30 are used.
    defined = solve(load(GALLERY / "power.yaml")).defined
    assert [defined[f"price[{h}]"] for h in range(1, 7)] == pytest.approx([45, 45, 53, 60, 53, 45])


def test_cooling():
    _, minutes, degrees = np.loadtxt(GALLERY / "cooling-readings.csv", delimiter=",", skiprows=1).T
    best, _ = curve_fit(lambda t, a, b, k: a + b * np.exp(-k * t), minutes, degrees, [20, 50, 0.1])
    assert solve(load(GALLERY / "cooling.yaml")).x == pytest.approx(best)


def test_three_equilibria():
    found = solve_all(load(GALLERY / "three-equilibria.yaml"))
    assert ([p.x[0] for p in found.points], found.complete) == (pytest.approx([2, 1, 0.5]), True)


def test_an_example_is_written_with_its_tables_and_overwrites_nothing(cli, tmp_path):
    assert len(cli("example", "transport", "--into", tmp_path / "new").out.split()) == 4
    assert [r["objective"] for r in cli("solve", tmp_path / "new", "--json").records] == [3472.5]
    (own := tmp_path / "transport-km.csv").write_text("mine")
    assert cli("example", "transport", "--into", tmp_path).code == 2
    assert (own.read_text(), (tmp_path / "transport.yaml").exists()) == ("mine", False)


@pytest.mark.parametrize("name", NAMES)
def test_example_lists_and_prints_it_and_it_fits_80_columns(name, cli):
    short = name.removesuffix(".yaml")
    assert f"\n{short} " in "\n" + cli("example").out
    assert cli("example", short).out == (GALLERY / name).read_text()
    assert max(map(len, cli("solve", GALLERY / name).out.splitlines()[2:])) <= 80


def test_an_unknown_example_gets_a_suggestion(cli):
    ran = cli("example", "braes")
    assert (ran.code, ran.out) == (2, "")
    assert "did you mean 'braess'?" in ran.err
