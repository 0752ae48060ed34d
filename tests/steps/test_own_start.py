"""The user's own x0, B, b and beta."""

import pytest
from support import ARITHMETICS, PAPER, assert_proved, traced

from stationary_cli import InputError, Problem, load, solve

EXAMPLE = {key: getattr(load(PAPER), key) for key in "AaCc"}
ENCLOSED = {"x0": [0, 1, 0], "B": [[-1, 0, 0], [0, 0, -1], [3, 4, 1]], "b": [0, 0, 4]}

pytestmark = pytest.mark.parametrize("arithmetic", ARITHMETICS)


def test_the_papers_choices_give_the_papers_path(arithmetic):
    _, own = traced(Problem(**EXAMPLE, **ENCLOSED, beta=[3, 4, 6]), arithmetic)
    _, default = traced(Problem(**EXAMPLE), arithmetic)
    assert [(p.row, p.column) for p in own.pivots] == [(p.row, p.column) for p in default.pivots]


def test_another_x0(arithmetic):
    problem = Problem(**EXAMPLE, x0=[1, 2, 3])
    result, trace = traced(problem, arithmetic)
    assert trace.x0.tolist() == [1, 2, 3]
    assert_proved(problem, result)


def test_a_box_in_place_of_the_simplex_fixes_x0(arithmetic):
    B = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]]
    problem = Problem(**EXAMPLE, B=B, b=[1, 2, 0, -1, -2, 0])
    result, trace = traced(problem, arithmetic)
    assert (trace.x0.tolist(), trace.B.tolist()) == ([1, 2, 0], B)
    assert_proved(problem, result)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"x0": [3, 1, 0]}, "Step One needs x0 to lie in X, but it breaks A row 1 by 1"),
        (ENCLOSED | {"b": [0, 0, 3]}, "x0 breaks row 3 of B"),
        (ENCLOSED | {"b": [0, 0, 5]}, "only point of X"),
        ({"x0": [0, 1, 0], "B": [[-1, 0, 0]], "b": [0]}, "only point of X"),
        ({"B": [[-1, 0, 0]], "b": [-3]}, "there is none"),
        (ENCLOSED | {"beta": [3, 4]}, "3 rows, one for each dimension"),
        (ENCLOSED | {"beta": [3, 4, 7]}, "from 1 to 6"),
        (ENCLOSED | {"beta": [1, 4, 6]}, "row 1 has slack"),
        (ENCLOSED | {"beta": [3, 4, 5]}, "is negative"),
    ],
)
def test_a_bad_choice_is_told_which_condition_it_breaks(choices, words, arithmetic):
    with pytest.raises(InputError, match=words):
        solve(Problem(**EXAMPLE, **choices), arithmetic=arithmetic)


def test_beta_must_be_independent(arithmetic):
    problem = Problem(C=[[1, 0], [0, 1]], c=[1, 1], A=[[-1, 0], [-2, 0]], a=[0, 0], beta=[1, 2])
    with pytest.raises(InputError, match="linearly independent"):
        solve(problem, arithmetic=arithmetic)
