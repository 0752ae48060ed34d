"""The interior point's iterates, when its factors let it down."""

from types import SimpleNamespace

import numpy as np
import pytest

from stationary_cli import lcp
from stationary_cli.forms.mixed import Mixed
from stationary_cli.guess import interior
from stationary_cli.model.problem import data_of


@pytest.mark.parametrize("seed", range(3))
def test_a_step_that_bad_factors_have_stalled_is_repeated_with_better_ones(seed, monkeypatch):
    """The fourth factors get only their first solve right, as those of dependent rows may."""
    rng, made = np.random.default_rng(seed), []
    R = rng.normal(size=(30, 30))
    M = R @ R.T + np.eye(30)

    def factoriser(shift, kept):
        made.append(solved := [])

        def solve(right):
            solved.append(right)
            if len(made) == 4 and len(solved) > 1:
                return 1e12 * rng.normal(size=30)
            return np.linalg.solve(M + np.diag(shift), right)

        return SimpleNamespace(solve=solve)

    monkeypatch.setattr(interior, "_unjam", lambda *_: pytest.fail("a good point was given up"))
    problem = lcp(M, rng.normal(size=30))
    method = interior.InteriorPoint(Mixed(data_of(problem, False)), factoriser)
    next(method.guesses())
    assert len(made) > 4
    assert method.error <= 1e-9
