"""The verifier accepts true answers, and rejects each kind of damage."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from stationary_cli import Problem, solve_all
from stationary_cli.model.problem import data_of
from stationary_cli.numerics.accurate import checked_product
from stationary_cli.numerics.matrices import sparse
from stationary_cli.numerics.tolerances import VERIFY
from stationary_cli.proof.solution_sets import spans_a_continuum
from stationary_cli.proof.verify import Verifier
from stationary_cli.results.result import Multipliers, Ray

I2 = [[1, 0], [0, 1]]


@pytest.fixture(params=[object, float])
def judge(request):
    """The names of the conditions that are not proved. Lists become arrays of the arithmetic."""

    def converted(part):
        if isinstance(part, list):
            return np.array([Fraction(str(entry)) for entry in part], dtype=request.param)
        return replace(part, **{key: converted(value) for key, value in vars(part).items()})

    def failing(problem, method, *answer):
        verifier = Verifier(data_of(problem, request.param is object), VERIFY)
        verdict = getattr(verifier, method)(*map(converted, answer))
        conditions = filter(None, (*verdict.conditions, verdict.artefact))
        names = [condition.name for condition in conditions if not condition.is_proved]
        assert (verdict.holds and not verdict.doubt) == (not names)
        return " / ".join(names)

    return failing


def weights(*A, Aeq=(), lower=(0, 0), upper=(0, 0)):
    return Multipliers(*map(list, (A, Aeq, lower, upper)))


def test_stationary(judge):
    problem = Problem(C=I2, c=[-2, -2], A=[[1, 1], [1, 0]], a=[2, 5])
    assert not judge(problem, "stationary", [1, 1], weights(1, 0))
    assert "x lies in X" in judge(problem, "stationary", [2, 2], weights(0, 0))
    assert "balance" in judge(problem, "stationary", [1, 1], weights(1.000001, 0))
    assert "balance" in judge(problem, "stationary", [1.000001, 0.999999], weights(1, 0))
    assert "only active" in judge(problem, "stationary", [0, 0], weights(2, 0))
    assert "not negative" in judge(problem, "stationary", [5, -3], weights(5, -8))
    assert "only active" in judge(problem, "stationary", [1, 1], weights(0, 0, upper=(1, 1)))


def test_equalities_hold_on_both_sides_and_take_either_sign(judge):
    problem = Problem(C=I2, c=[0, 0], Aeq=[[1, 1]], aeq=[2])
    assert not judge(problem, "stationary", [1, 1], weights(Aeq=[-1]))
    assert "x lies in X" in judge(problem, "stationary", [0, 0], weights(Aeq=[0]))


def test_a_large_row_does_not_hide_a_small_one(judge):
    problem = Problem(C=I2, c=[-1, -1], A=[[1e12, 0], [0, 1e-6]], a=[1e12, 0.999e-6])
    assert "x lies in X" in judge(problem, "stationary", [1, 1], weights(0, 0))


def test_a_huge_x_does_not_pass_for_a_solution_where_there_is_none(judge):
    problem = Problem(C=[[1, -1], [-1, 1]], c=[-1, -1])
    assert re.search("balance|lost", judge(problem, "stationary", [1e15, 1e15], weights()))
    empty = Problem(C=np.zeros((2, 2)), c=[0, 0], A=problem.C, a=[-1, -1])
    assert re.search("in X|lost", judge(empty, "stationary", [1e15, 1e15], weights(0, 0)))


def test_ray(judge):
    problem = Problem(C=[[0, 0], [0, 1]], c=[-1, -1], lower=0)
    assert not judge(problem, "ray", Ray([0, 0], [1, 0]))
    assert "starts in X" in judge(problem, "ray", Ray([0, -1], [1, 0]))
    assert "stays in X" in judge(problem, "ray", Ray([0, 0], [1, -1e-7]))
    assert "negative at its start" in judge(problem, "ray", Ray([0, 0], [0, 0]))
    assert "does not rise" in judge(problem, "ray", Ray([0, 0], [0, 1]))


def test_a_rays_certificate(judge):
    problem, ray = Problem(C=[[0, -1], [1, 0]], c=[-1, 0], lower=0), Ray([0, 0], [1, 0])
    assert not judge(problem, "no_stationary_point", ray, weights(lower=(0, 1)))
    assert "cancel" in judge(problem, "no_stationary_point", ray, weights(lower=(0, 2)))
    assert "not negative" in judge(problem, "no_stationary_point", ray, weights(upper=(0, -1)))
    solvable = Problem(C=problem.C, c=problem.c, lower=[0, -2])
    assert "total" in judge(solvable, "no_stationary_point", ray, weights(lower=(0, 1)))


def test_infeasible(judge):
    empty = Problem(C=I2, c=[0, 0], A=[[1, 1], [-1, -1]], a=[1, -2])
    assert not judge(empty, "infeasible", weights(1, 1))
    assert "cancel" in judge(empty, "infeasible", weights(1, 1.000001))
    assert "total" in judge(empty, "infeasible", weights(0, 0))
    slab = Problem(C=I2, c=[0, 0], A=empty.A, a=[2, -1])
    assert "total" in judge(slab, "infeasible", weights(1, 1))
    assert "not negative" in judge(slab, "infeasible", weights(-1, -1))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_numbers_that_are_not_finite(bad):
    verifier = Verifier(Problem(C=I2, c=[0, 0]).definition.floats, VERIFY)
    zero = Multipliers(*np.zeros((2, 0)), *np.zeros((2, 2)))
    with np.errstate(all="ignore"):
        assert not verifier.stationary(np.array([bad, 0]), zero).holds


def test_huge_multipliers_may_not_magnify_small_violations():
    data = Problem(C=np.eye(2), c=[1, 0], Aeq=[[0, 1], [1e-9, 1]], aeq=[1, 1]).definition.floats
    x, none = np.array([-0.5, 1]), np.zeros(2)
    y = Multipliers(np.zeros(0), np.array([5e8 - 1, -5e8]), none, none)
    assert Verifier(data, 1e-9).feasible(x).holds
    assert Verifier(data, 1e-9).stationary(x, y).doubt


@pytest.mark.parametrize("wrong", range(3))
def test_problems_that_are_judged_together_do_not_hide_one_another(wrong):
    data = data_of(Problem(C=I2, c=[0, 0]), False)
    x = np.ones((2, 1)) * [1e-6, 1, 1e6]
    sides = {key: np.tile(getattr(data, key)[:, None], 3) for key in ("a", "aeq", "lower", "upper")}
    verifier = Verifier(replace(data, c=-x, **sides), VERIFY)
    y = Multipliers(*(np.zeros(side.shape) for side in sides.values()))
    assert verifier.stationary(x, y).holds
    x[1, wrong] *= 1 + 1e-6
    worst = verifier.stationary(x, y).worst
    assert (worst.holds, worst.index) == (False, 1)


@pytest.mark.parametrize("speck", [1e-25, 1e-17, 1e-13])
def test_a_speck_beside_rows_that_cancel_proves_no_empty_set(judge, speck):
    problem = Problem(C=I2, c=[0, 0], A=[[1, -1], [-1, 1], [-1, 0]], a=[0, 0, -1])
    assert judge(problem, "infeasible", weights(1, 1, speck))


@pytest.mark.parametrize("speck", [1e-25, 1e-17, 1e-13])
def test_a_speck_beside_a_direction_of_no_slope_proves_no_ray(judge, speck):
    problem = Problem(C=np.zeros((3, 3)), c=[0, 0, -1], A=[[1, -1, 1], [-1, 1, 0]], a=[1, 0])
    assert judge(problem, "ray", Ray([0, 0, 0], [1, 1, speck]))
    none = weights(0, 0, lower=(0, 0, 0), upper=(0, 0, 0))
    assert judge(problem, "no_solution", [1, 1, speck], none)


def test_a_small_constant_or_weight_can_still_prove_an_empty_set(judge):
    problem = Problem(C=I2, c=[0, 0], A=[[1, 0], [-1, 0]], a=[0, -1e-30])
    assert not judge(problem, "infeasible", weights(1, 1))
    problem = Problem(C=I2, c=[0, 0], A=[[1, 0], [-1e20, 0]], a=[0, -1])
    assert not judge(problem, "infeasible", weights(1, 1e-20))


def test_a_variable_in_tiny_units_must_cancel_too(judge):
    A = [[1, 1e-18], [-1, 0], [0, -1e-18]]  # x = (2, -1e18) is feasible.
    problem = Problem(C=I2, c=[0, 0], A=A, a=[1, -2, 1])
    assert judge(problem, "infeasible", weights(1, 1, 0))


@pytest.mark.parametrize(
    ("error", "grade"), [(1e-15, "proved"), (1e-12, "close call"), (1e-8, "rejected")]
)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_three_grades_in_any_units(error, grade, unit):
    verifier = Verifier(data_of(Problem(C=[[3 / unit]], c=[-6]), False), VERIFY)
    y = Multipliers(*np.zeros((2, 0)), *np.zeros((2, 1)))
    verdict = verifier.stationary(np.array([2 * unit * (1 + error)]), y)
    assert grade == (
        "rejected" if not verdict.holds else "close call" if verdict.doubt else "proved"
    )


def test_a_multiplier_on_a_nearly_tight_row_is_not_proved(judge):
    problem = Problem(C=np.zeros((2, 2)), c=[-1, 0], A=[[1, 0]], a=[1])
    assert not judge(problem, "stationary", [1, 0], weights(1))
    assert re.search("tight|active", judge(problem, "stationary", [1 - 1e-11, 0], weights(1)))


def test_a_sign_within_the_promise_decides_nothing():
    data = data_of(Problem(C=I2, c=[0, 0], A=[[1, 0], [-1, 0]], a=[1, -1 - 1e-13]), False)
    y = Multipliers(np.ones(2), np.zeros(0), *np.zeros((2, 2)))
    assert not Verifier(data, 1e-15).infeasible(y).holds


@pytest.mark.parametrize(
    ("C", "c", "d", "fault"),
    [
        (-1, 0, 1, None),
        (-1, 0, -1, "downhill stays in X"),
        (-1, 1, 1, "downhill does not rise"),
        (1, 0, 1, "downhill curves down"),
    ],
)
def test_downhill(C, c, d, fault):
    verifier = Verifier(data_of(Problem(C=[[C]], c=[c], lower=0), False), VERIFY)
    verdict = verifier.downhill(np.zeros(1), np.array([d * 1.0]))
    assert [one.name for one in verdict.conditions if not one.holds] == [fault] * bool(fault)


def test_two_solutions_span_a_continuum_only_if_their_midpoint_is_one():
    def spans(C):
        problem = Problem(C=[[C]], c=[0], lower=-1, upper=2)
        *_, first = points = solve_all(problem).exact_points
        return spans_a_continuum(data_of(problem, True), first, points[0])

    assert (spans(0), spans(-1)) == (True, False)


@pytest.mark.parametrize("store", [np.asarray, sparse])
def test_the_verifiers_own_sums_stay_accurate_in_long_rows(store):
    total = checked_product(store(np.full((1, 300_000), 0.1)), np.ones(300_000))[0]
    assert abs(Fraction(total) / (300_000 * Fraction(0.1)) - 1) < 4e-14
