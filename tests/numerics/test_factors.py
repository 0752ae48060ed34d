"""An inverse is accurate, whatever its leading block."""

import numpy as np
import pytest

from stationary_cli.numerics.arithmetic import NumericalTrouble
from stationary_cli.numerics.factors import inverse_of


@pytest.mark.parametrize("corner", [1, 1e-11, 0])
def test_the_inverse_needs_no_sound_leading_block(corner):
    rng = np.random.default_rng(0)
    matrix = (
        rng.normal(size=(301, 301)) / 60 + np.eye(301) + np.eye(301)[::-1] * np.linspace(-1, 1, 301)
    )
    matrix[:40, :40] *= corner
    assert abs(inverse_of(matrix) @ matrix - np.eye(301)).max() < 1e-12


def test_a_singular_matrix_has_none():
    with pytest.raises(NumericalTrouble):
        inverse_of(np.diag([*[1.0] * 300, 0]))
