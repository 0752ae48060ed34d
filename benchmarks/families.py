"""The seeded random problems of the benchmarks, as keyword arguments of `Problem`."""

from typing import Any

import numpy as np
import scipy.sparse as sp

Fields = dict[str, Any]


def _monotone(n: int, rng: np.random.Generator) -> Fields:
    """C = RR' + 0.1 I + S - S'."""
    R, S = (rng.standard_normal((n, n)) / n**0.5 for _ in range(2))
    return {"C": R @ R.T + 0.1 * np.eye(n) + S - S.T, "c": rng.standard_normal(n)}


def lcp(n: int, seed: int) -> Fields:
    return _monotone(n, np.random.default_rng(seed)) | {"lower": 0}


def polyhedron(n: int, seed: int, shifted: bool = False) -> Fields:
    """2n rows around the origin or, if `shifted`, around a point that Phase I must find."""
    rng = np.random.default_rng(seed)
    fields = _monotone(n, rng)
    A, a = rng.standard_normal((2 * n, n)) / n**0.5, rng.random(2 * n)
    return fields | {"A": A, "a": a + A @ rng.standard_normal(n) if shifted else a}


def with_phase_one(n: int, seed: int) -> Fields:
    return polyhedron(n, seed, shifted=True)


def non_monotone(n: int, seed: int) -> Fields:
    """Small integers, with n rows around a point, so that X is unbounded but not empty."""
    rng = np.random.default_rng(seed)
    A, C = rng.integers(-9, 10, (2, n, n))
    a = A @ rng.integers(-3, 4, n) + rng.integers(0, 10, n)
    return {"C": C, "c": rng.integers(-9, 10, n), "A": A, "a": a}


def singular(n: int, seed: int) -> Fields:
    """A polyhedron, with a symmetric C of rank n / 4."""
    R = np.random.default_rng([seed, 1]).standard_normal((n, n // 4)) / n**0.5
    return polyhedron(n, seed) | {"C": R @ R.T}


def ill_conditioned(n: int, seed: int) -> Fields:
    """An LCP whose eigenvalues run from 1 to 1e-8."""
    rng = np.random.default_rng(seed)
    Q, _ = np.linalg.qr(rng.standard_normal((n, n)))
    C = Q * np.logspace(0, -8, n) @ Q.T
    return {"C": C, "c": rng.standard_normal(n), "lower": 0}


def degenerate(n: int, seed: int) -> Fields:
    """A polyhedron with 3n / 2 rows through the solution, half of them without a multiplier."""
    fields, rng = polyhedron(n, seed), np.random.default_rng([seed, 1])
    x, tight = rng.standard_normal(n), np.arange(2 * n) < 3 * n // 2
    y = rng.random(2 * n) * tight * (rng.random(2 * n) < 0.5)
    A = fields["A"]
    return fields | {"c": -fields["C"] @ x - y @ A, "a": A @ x + fields["a"] * ~tight}


def indefinite(n: int, seed: int) -> Fields:
    """A box, with C = 0.7 I + normal / sqrt(n), which is not monotone."""
    rng = np.random.default_rng(seed)
    C = 0.7 * np.eye(n) + rng.standard_normal((n, n)) / n**0.5
    return {"C": C, "c": rng.standard_normal(n), "lower": -1, "upper": 1}


def obstacle(side: int, seed: int) -> Fields:
    """A membrane on a square grid, held between two wavy obstacles. It is a QP."""
    grid = np.arange(1, side + 1) / (side + 1)
    waves = (np.sin(rate * grid) for rate in np.random.default_rng(seed).uniform(8, 10, 2))
    height = np.outer(*waves).ravel()
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    load = np.full(side**2, -(grid[0] ** 2))
    return {"C": sp.kronsum(line, line), "c": load, "lower": height**3, "upper": height**2 + 0.02}


def market(side: int, seed: int, goods: int = 3) -> Fields:
    """Towns on a grid trade goods over roads of limited capacity. C is singular and not symmetric.

    x is the supplies, the demands and the shipments: about 18 side^2 variables.
    """
    rng, towns = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    near = np.concatenate([towns[:, :-1].ravel(), towns[:-1].ravel()])
    far = np.concatenate([towns[:, 1:].ravel(), towns[1:].ravel()])
    unit = sp.eye_array(side**2, format="csc")
    inflow = unit[:, np.r_[far, near]] - unit[:, np.r_[near, far]]
    roads, local = inflow.shape[1], side**2 * goods
    demand = rng.uniform(0, 0.4, (side**2, goods, goods))
    demand += rng.uniform(1, 2, (side**2, goods, 1)) * np.eye(goods)
    congestion = rng.uniform(0, 0.1, roads * goods) * rng.integers(2, size=roads * goods)
    blocks = sp.bsr_array((demand, towns.ravel(), np.arange(side**2 + 1)))
    C = sp.block_diag(
        [sp.diags_array(rng.uniform(0.5, 2, local)), blocks, sp.diags_array(congestion)]
    )
    costs = rng.uniform(5, 40, local), -rng.uniform(30, 90, local), rng.uniform(1, 6, roads * goods)
    load = sp.kron(sp.eye_array(roads), np.ones((1, goods)))
    in_town = sp.eye_array(local)
    return {
        "C": C.tocsr(),
        "c": np.concatenate(costs),
        "A": sp.hstack([sp.csr_array((roads, 2 * local)), load], "csr"),
        "a": rng.uniform(2, 20, roads),
        "Aeq": sp.hstack([in_town, -in_town, sp.kron(inflow, sp.eye_array(goods))], "csr"),
        "aeq": np.zeros(local),
        "lower": 0,
    }


def covariant_game(n: int, correlation: float, seed: int) -> Fields:
    """Normal payoffs. The more the players' interests are opposed, the longer the paths."""
    covariance = [[1, correlation], [correlation, 1]]
    payoffs = np.random.default_rng([seed, n]).multivariate_normal([0, 0], covariance, (n, n))
    return {"row": payoffs[..., 0].copy(), "column": payoffs[..., 1].copy()}


def blotto(soldiers: int, seed: int) -> Fields:
    """Colonel Blotto's game on three fields of unequal worth. It is highly degenerate."""
    splits = np.indices((soldiers + 1,) * 3).reshape(3, -1).T
    splits = splits[splits.sum(axis=1) == soldiers]
    worth = np.random.default_rng([seed, soldiers]).integers(1, 10, (2, 3)) * 1.0
    winner = np.sign(splits[:, None] - splits)
    return {"row": (winner == 1) @ worth[0], "column": (winner == -1) @ worth[1]}


def ring_game(players: int, seed: int) -> Fields:
    """A polymatrix game: each player has three strategies, and meets both neighbours."""
    strategy = np.arange(3 * players).repeat(6)
    other = (strategy - strategy % 3 + np.tile([-3, -2, -1, 3, 4, 5], 3 * players)) % (3 * players)
    C = sp.csr_array((-np.random.default_rng(seed).random(len(strategy)), (strategy, other)))
    totals = sp.kron(sp.identity(players), [[1, 1, 1]])
    return {"C": C, "c": np.zeros(3 * players), "Aeq": totals, "aeq": np.ones(players), "lower": 0}


def indefinite_box(n: int, seed: int, is_sparse: bool) -> Fields:
    """A QP on the unit box with about as many negative eigenvalues as positive ones."""
    rng = np.random.default_rng([seed, n])
    C = (
        rng.standard_normal((n, n))
        if not is_sparse
        else sp.csr_array(
            (rng.standard_normal(3 * n), rng.integers(0, n, (2, 3 * n))), shape=(n, n)
        )
    )
    return {"C": C + C.T, "c": rng.standard_normal(n), "lower": 0, "upper": 1}


def american_put(n: int) -> Fields:
    """One of 200 implicit steps of Black and Scholes's equation, on prices from 0 to 4 strikes."""
    spread, drift = 1e-4 * np.arange(n) ** 2.0, 1.25e-4 * np.arange(n)
    bands = [(drift - spread)[1:], 1.00025 + 2 * spread, -(drift + spread)[:-1]]
    payoff = 100 * np.maximum(1 - 4 * np.arange(n) / n, 0)
    return {"C": sp.diags(bands, [-1, 0, 1], format="csr"), "c": -payoff, "lower": payoff}


def svm(n: int, seed: int) -> Fields:
    """A support vector machine's dual, with a Gaussian kernel on two moons in the plane."""
    rng = np.random.default_rng([seed, n])
    labels, arcs = rng.choice([-1.0, 1.0], n), np.exp(1j * np.pi * rng.random(n))
    points = labels * (arcs - 0.5 - 0.25j) + [0.3, 0.3j] @ rng.standard_normal((2, n))
    C = np.exp(-(abs(points[:, None] - points) ** 2)) * labels * labels[:, None]
    return {"C": C, "c": -np.ones(n), "Aeq": labels[None], "aeq": [0], "lower": 0, "upper": 10}


def turnover(n: int, seed: int, factors: int = 30) -> Fields:
    """A portfolio with a factor model of risk, which may trade only so much. The variables are the
    weights, the sizes of the trades, and the exposures to the factors."""
    rng, unit, held = np.random.default_rng([seed, n]), sp.identity(n), np.full(n, 1 / n)
    zeros, ones, free = sp.csr_array((n, factors)), np.ones((1, n)), np.full(n + factors, np.inf)
    exposures = [rng.normal(0, 0.03, (factors, n)), zeros.T, -sp.identity(factors)]
    return {
        "C": sp.diags(np.r_[rng.uniform(0.2, 1.6, n), np.zeros(n), np.full(factors, 10)]),
        "c": np.r_[rng.normal(-0.05, 0.02, n), np.full(n, 0.002), np.zeros(factors)],
        "A": sp.bmat([[unit, -unit, zeros], [-unit, -unit, None], [None, ones, None]]),
        "a": np.r_[held, -held, 0.3],
        "Aeq": sp.bmat([exposures, [ones, None, None]]),
        "aeq": np.r_[np.zeros(factors), 1],
        "lower": np.r_[-10 * held, -free],
        "upper": np.r_[10 * held, free],
    }


def randomly_coupled(n: int, seed: int) -> Fields:
    """A sparse, strongly monotone LCP whose graph has no small separators."""
    rng = np.random.default_rng([seed, n])
    R = sp.csr_array((rng.random(4 * n), rng.integers(n, size=(2, 4 * n))), shape=(n, n))
    return {"C": R @ R.T + R - R.T + sp.identity(n), "c": rng.standard_normal(n), "lower": 0}


def kojima_shindo(start: list[float]) -> str:
    """Kojima and Shindo's problem. One of its two solutions is degenerate."""
    return f"""
F:
  a: 3a^2 + 2a*b + 2b^2 + c + 3d - 6
  b: 2a^2 + a + b^2 + 10c + 2d - 2
  c: 3a^2 + a*b + 2b^2 + 2c + 9d - 9
  d: a^2 + 3b^2 + 2c + 3d - 3
lower: 0
start: {start}
"""


def oligopoly(start: float) -> str:
    """Harker's ten firms, with a demand of constant elasticity."""
    costs = (5, 3, 8, 5, 1, 3, 7, 4, 6, 3)
    powers = (1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75)
    lines = [
        "define:",
        "  total: " + " + ".join(f"q{i}" for i in range(10)),
        "  price: (5000/total)^(1/1.2)",
        "F:",
    ]
    for i, (cost, power) in enumerate(zip(costs, powers, strict=True)):
        lines.append(f"  q{i}: {cost} + (10q{i})^(1/{power}) - price + q{i}*price/(1.2total)")
    return "\n".join([*lines, "lower: 0", f"start: {start}"])


def billups(start: float) -> str:
    """Billups's problem, whose merit has a local minimum beside the bound."""
    return f"F:\n  x: (x - 1)^2 - 1.01\nlower: 0\nstart: {start}"


def bratu(side: int) -> str:
    """Bratu's equation on a square grid, with lambda = 6, under a ceiling that it touches."""
    lines = [f"define:\n  heat: 6/{side + 1}^2", "F:"]
    for i, j in np.ndindex(side, side):
        around = ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1))
        others = "".join(f" - u{k}_{m}" for k, m in around if 0 <= min(k, m) <= max(k, m) < side)
        lines.append(f"  u{i}_{j}: 4*u{i}_{j}{others} - heat*exp(u{i}_{j})")
    return "\n".join([*lines, "lower: 0", "upper: 0.6"])


def elastic_trade(towns: int, seed: int) -> str:
    """Spatial prices, with elastic supply and demand, and a congested route between all towns."""
    rng, lines = np.random.default_rng(seed), ["F:"]
    places = rng.random((towns, 2))
    for i in range(towns):
        supply, demand, rise, fall = rng.uniform([1, 10, 0.5, 0.5], [10, 100, 1.5, 2]).round(2)
        others = [j for j in range(towns) if j != i]
        imports = "".join(f" + x{j}_{i} - x{i}_{j}" for j in others)
        lines.append(f"  p{i}: {supply}*p{i}^{rise} - d{i}{imports}")
        lines.append(f"  d{i}: p{i} - ({demand}/d{i})^(1/{fall})")
        for j in others:
            freight = round(0.1 + np.linalg.norm(places[i] - places[j]), 2)
            lines.append(f"  x{i}_{j}: p{i} - p{j} + {freight}*(1 + 0.15(x{i}_{j}/2)^4)")
    return "\n".join([*lines, "lower: 0", "start: 1"])
