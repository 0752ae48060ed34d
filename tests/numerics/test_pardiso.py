"""Finding MKL, and doing without it when it fails."""

import sys

import numpy as np
import pytest

from stationary_cli.numerics import pardiso
from stationary_cli.numerics.matrices import sparse


def test_the_library_is_found_where_conda_puts_it(tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    (path := tmp_path / "lib" / "libmkl_rt.so.3").touch()
    monkeypatch.delenv("STATIONARY_NO_PARDISO", raising=False)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(pardiso.metadata, "files", lambda _: None)
    monkeypatch.setattr(pardiso.ctypes, "CDLL", lambda name: f"loaded {name}")
    assert pardiso.library.__wrapped__() == f"loaded {path}"


@pytest.mark.skipif(not pardiso.library(), reason="the extra pardiso is not installed")
def test_superlu_takes_over_after_an_internal_error(monkeypatch):
    def failing(*_):
        raise pardiso.PardisoError("PARDISO ended with error -5")

    M = sparse(np.array([[2.0, 1.0], [-1.0, 3.0]]))
    factoriser = pardiso.Pardiso(M, None)
    monkeypatch.setattr(factoriser, "_hold", failing)
    assert factoriser.factorise(M.values).solve(np.array([4.0, 5.0])) == pytest.approx([1, 2])
