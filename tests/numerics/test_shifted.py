"""Solves with a shifted monotone matrix agree with dense ones, whichever way they are made."""

import numpy as np
import pytest

from stationary_cli.numerics import pardiso, pattern_factors
from stationary_cli.numerics.matrices import sparse
from stationary_cli.numerics.shifted import Condensed, dense_factoriser
from stationary_cli.numerics.sparse import Sparse


def saddle(C, G):
    return np.block([[C, G.T], [-G, np.zeros((len(G), len(G)))]])


def scattered(rng, height, width, share):
    return rng.normal(size=(height, width)) * (rng.random((height, width)) < share)


def skew(rng):
    half = scattered(rng, 150, 150, 0.02)
    return half - half.T


MATRICES = {
    "band": lambda rng: saddle(np.eye(120), np.diff(np.eye(120), 2, axis=0)),
    "shuffled band": lambda rng: saddle(np.eye(120), rng.permutation(np.diff(np.eye(120), axis=0))),
    "linear program": lambda rng: saddle(np.zeros((150, 150)), scattered(rng, 90, 150, 0.03)),
    "many rows": lambda rng: saddle(np.eye(30), scattered(rng, 200, 30, 0.1)),
    "a crowded row": lambda rng: saddle(np.eye(500, k=1) - np.eye(500, k=-1), np.ones((1, 500))),
    "skew": skew,
    "triangular": lambda rng: 2 * np.eye(100) + np.eye(100, k=1) + np.eye(100, k=7),
    "diagonal": lambda rng: np.diag(rng.random(20)),
    "zero": lambda rng: np.zeros((5, 5)),
    "full": lambda rng: np.ones((40, 40)),
}


@pytest.mark.parametrize("share_kept", [1, 0.6, 0])
@pytest.mark.parametrize("storage", ["sparse", "pardiso", "dense"])
@pytest.mark.parametrize("name", MATRICES)
def test_principal_submatrices_with_one_shift_after_another(name, storage, share_kept, monkeypatch):
    if storage == "pardiso":
        if not pardiso.library():
            pytest.skip("the extra pardiso is not installed")
        monkeypatch.setattr(pattern_factors, "_COSTLY", 0)
    rng = np.random.default_rng(0)
    M = MATRICES[name](rng)
    system = (
        Condensed(sparse(M), len(M) - 1)
        if storage != "dense"
        else dense_factoriser(M, M[:0], M[:0], False)
    )
    for _ in range(2):
        shift, kept = 10 ** rng.uniform(-2, 2, len(M)), rng.random(len(M)) < share_kept
        right, expected = rng.normal(size=len(M)), np.zeros(len(M))
        expected[kept] = np.linalg.solve((M + np.diag(shift))[np.ix_(kept, kept)], right[kept])
        factor = system(shift, kept)
        system(2 * shift, kept)  # Later factors leave the earlier ones as they were.
        assert factor.solve(right) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("skew", [0, 1])
@pytest.mark.parametrize("n", [20, 400])
def test_dense_blocks_with_equalities_and_inequalities(n, skew):
    rng = np.random.default_rng(n)
    R, G = rng.normal(size=(n, n)), rng.normal(size=(30, n))
    C = R @ R.T + skew * (R - R.T)
    M = np.block([[C, G.T], [-G, np.zeros((30, 30))]])
    shift, kept, right = rng.uniform(0.1, 2, n + 30), rng.random(n + 30) < 0.9, np.ones(n + 30)
    found = dense_factoriser(C, G[:12], G[12:], not skew)(shift, kept).solve(right)
    assert (M @ found + shift * found)[kept] == pytest.approx(1)
    assert not found[~kept].any()


def test_short_indices_do_not_overflow():
    n, places = 50_000, np.array([0, 49_999], dtype=np.int32)
    corners = Sparse((n, n), places, places[::-1], np.array([1.0, -1.0]))
    assert (corners.rows * n + corners.columns).tolist() == [49_999, 49_999 * n]
