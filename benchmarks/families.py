"""The seeded random problems of the benchmarks, as keyword arguments of `Problem`."""

import numpy as np

Fields = dict[str, np.ndarray | int]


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
