"""Problems in equations, and `show`."""

import random
from fractions import Fraction

import numpy as np
import pytest

from stationary_cli import InputError, Problem, game, lcp, load, qp, solve, sweep
from stationary_cli.formats.native.writing import problem_lines
from stationary_cli.numerics.matrices import dense


@pytest.fixture
def read(write):
    return lambda text, **options: load(write("p.yaml", text), **options)


@pytest.mark.parametrize(
    ("text", "slope", "constant"),
    [
        ("2x + 3 x - 2(x + 1)", 3, -2),
        ("-2^2 + 2^3^0 + 2**-1 + 12/2/3 - -x", 1, Fraction(1, 2)),
        ("(x + 1)² − x·x + ½x", Fraction(5, 2), 1),
        (
            "0.1*x*3 + 1e-3 + max(1, 2, -3) + sqrt(4)*abs(-1/3)",
            Fraction(3, 10),
            Fraction(8003, 3000),
        ),
        ("(x - 1)^3 - x^3 + 3x^2", 3, -1),
    ],
)
def test_an_affine_expression_is_multiplied_out_exactly(read, text, slope, constant):
    data = read(f"F:\n  x: {text}").definition.exact
    assert (data.C.item(), data.c.item()) == (slope, constant)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wheat + weat", r"line 3: F of e1: unknown name 'weat'; did you mean 'wheat'.*>>>weat<<<"),
        ("1/2wheat", "ambiguous"),
        ("2^2 wheat", "ambiguous"),
        ("2e1", "ambiguous"),
        ("wheat e1", "operator is missing"),
        ("logg(wheat)", "did you mean 'log'"),
        ("wheat/(1 - 1)", "divides by zero"),
        ("log(-1)", "not defined"),
        ("9^9^9", "too large"),
        ("(" * 200 + "1" + ")" * 200, "nesting"),
        ("1 " + "-" * 5000 + "1", "nesting"),
        ("0 <= wheat <= 1", "one relation"),
        ("__import__('os')", "unknown function"),
    ],
    ids=lambda value: value[:20],
)
def test_an_error_points_at_its_place(read, text, words):
    with pytest.raises(InputError, match=words):
        read(f"F:\n  wheat: 1\n  e1: {text}")


def test_a_product_of_too_many_terms_is_refused(read):
    names = [f"x{j}" for j in range(5000)]
    with pytest.raises(InputError, match="limit of 20,000,000"):
        read(f"variables: [{', '.join(names)}]\nminimize: ({' + '.join(names)})^2")


def test_a_long_chain_of_definitions_stays_linear_and_sparse(read):
    n = 3000
    chain = "".join(f"\n  s{j}: s{j - 1} + x{j}" for j in range(1, n))
    components = "".join(f"\n  x{j}: x{j} - 1" for j in range(n))
    problem = read(f"define:\n  s0: x0{chain}\nF:{components}\nsubject_to: [s{n - 1} <= 30]")
    assert len(problem.definition.floats.A.values) == n
    assert solve(problem).x == pytest.approx(0.01)


TRACKING = """
variables: [x, y]
define: {goal: 2, room: 2*goal + 1}
minimize: (x - goal)^2 + (y - 3)^2
subject_to:
  total: room >= x + y
  band: -9 <= x - y <= 9
upper: {x: goal + 1/2}
"""


def test_rows_and_bounds_by_name(read):
    problem = read(TRACKING, define={"goal": Fraction(1, 2)})
    assert problem.constraints == ("total", "band (upper)", "band (lower)")
    assert (problem.a.tolist(), problem.upper.tolist()) == ([2, 9, 9], [1, np.inf])
    with pytest.raises(InputError, match="did you mean 'goal'"):
        read(TRACKING, define={"gaol": 1})


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_a_sweep_of_a_defined_number_agrees_with_setting_it(read, arithmetic):
    points = sweep(read(TRACKING), -3, 5, vary="goal", arithmetic=arithmetic).points
    assert len(points) > 2
    for point in points:
        alone = solve(read(TRACKING, define={"goal": point.t}))
        assert [*point.x, point.objective] == pytest.approx([*alone.x, alone.objective])


NAMES = [
    "x",
    "e",
    "no",
    "2x",
    "2e1",
    "a-b",
    "a_b",
    "a b",
    "",
    "x",
    "ü\n#",
    '"\\',
    "min",
    "7",
    "²",
    "1e",
]
NUMBERS = [0, 0, 0, 1, -1, 0.1, "-1/3", 1e-30, 3e25, 0.1 + 0.2, 10**20 + 1]


def random_problem(seed):
    rng = random.Random(seed)
    n, m, p = rng.randint(2, 4), rng.randint(0, 2), rng.randint(0, 2)

    def numbers(*shape):
        return [numbers(*shape[1:]) for _ in range(shape[0])] if shape else rng.choice(NUMBERS)

    fields = {"name": rng.choice(NAMES), "variables": rng.choice([None, rng.sample(NAMES, n)])}
    if seed % 5 == 0:
        return lcp(numbers(n, n), numbers(n), **fields)
    if seed % 5 == 1:
        return game(numbers(n, 2), numbers(n, 2))
    fields |= {"A": numbers(m, n), "a": numbers(m), "Aeq": numbers(p, n), "aeq": numbers(p)}
    fields |= {"C": numbers(n, n), "c": numbers(n), "dc": numbers(n), "upper": numbers()}
    fields |= {"lower": [None, *numbers(n - 1)], "constraints": rng.sample(NAMES, m + p)}
    if seed % 5 == 2:
        return Problem(**fields)
    return qp(**fields, constant=numbers(), sense=rng.choice(["min", "max"]))


@pytest.mark.parametrize("as_equations", [False, True])
def test_what_is_shown_reads_back_to_the_last_digit(read, as_equations):
    for seed in range(250):
        old = random_problem(seed).definition
        text = "\n".join(problem_lines(random_problem(seed), as_equations))
        new = read(text).definition
        for key in old.numbers:
            arrays = (dense(own.numbers[key].exact()).tolist() for own in (old, new))
            assert next(arrays) == next(arrays), text
        assert new.kind == old.kind or (as_equations and old.kind.name == "game"), text
        assert (new.name, new.variables) == (old.name, old.variables or new.variables), text
        assert [*filter(None, new.constraints)] == [*filter(None, old.constraints)], text


def test_set_reaches_every_command_and_every_worker(cli, write):
    path = write("p.yaml", "define: {k: 1}\nF: {x: x - k}")
    saved = cli("solve", path, path, "--set", "k=3/2", "--jobs", 2, "--json")
    assert [record["x"] for record in saved.records] == [[1.5]] * 2
    codes = [cli("check", path, "-", *flags, stdin="1.5").code for flags in (["--set=k=1.5"], [])]
    assert (codes, cli("show", path, "--set", "k=4").out.count("c: [-4]")) == ([0, 1], 1)
    assert "defines nothing" in cli("solve", write("p.csv", "C,1\nc,1"), "--set", "k=1").err


def test_a_name_may_begin_with_a_digit_unless_it_could_be_a_product(read):
    assert solve(read("F: {2x: 2x - 3, y: y - 2x}")).x.tolist() == [3, 3]
    with pytest.raises(InputError, match="ambiguous"):
        read("F: {2x: 2x - 3, x: x - 1}")


@pytest.mark.parametrize("name", ["cafe\u0301", "मूल्य", "ราคาข้าว", "価格"])
def test_a_name_may_have_accents_and_vowel_signs(name, write):
    problem = load(write("p.yaml", f"F:\n  {name}: 2 {name} - 1\n"))
    assert (problem.variables, problem.C.tolist()) == ((name,), [[2]])
