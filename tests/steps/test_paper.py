"""The example of the paper's section 4, digit for digit."""

import numpy as np
import pytest
from support import ARITHMETICS, GALLERY, PAPER, fractions, traced

from stationary_cli import load

FIGURE_2 = fractions("""
    0 0 -3/4 -5/2 0 -1  1 -1 -2 -1  0 3 7/2 1
    0 0    0    1 0  0  0  2 -4  0  0 4  -1 0
    0 0   -1   -3 0 -1  0  0  0  0 -1 1   4 1
    1 0    0    1 0  0  0  0  0  0  0 0  -1 2
    0 1  1/2   -2 0  0  0  0  0  0  0 0   2 4
    0 0    1    1 1  1  0  0  0  0  0 0  -3 0
""")
# x, s, t, lambda, mu and theta down; the iterates and the ray across.
FIGURE_3 = fractions("""
    0 -4/17 -4/5 -8/7  -8/7 -11/10  -1 0
    1 19/17    2 17/7  17/7  49/20 5/2 0
    0  8/17 -4/5 -8/7  -8/7   -5/4  -1 0
    2 38/17 14/5 22/7  22/7  31/10   3 0
    4 60/17  6/5    0     0      0   0 0
    0     0 12/5 24/7  24/7   18/5   4 0
    0     0    0    0     0   3/20   1 1
    0 12/17    0    0     0      0   1 1
    0     0    0    0     0      0   0 1
    0     0    0    0     0      0   0 0
    0     0    0    0 18/35   9/20 1/2 0
    1     0    0    0     0      0   0 0
    0     0  3/5  9/7     0      0   0 0
    0     0    0  3/7  6/35      0   0 0
    1  1/17  1/5  2/7  1/35   1/20   0 0
    0  4/17  4/5  8/7   8/7    5/4   2 1
""")
PIVOTS = [
    (1, 13, "theta", "lambda3"),
    (6, 3, "s3", "t2"),
    (5, 11, "mu2", "s2"),
    (2, 8, "lambda2", "mu1"),
    (5, 4, "t1", "mu2"),
    (3, 5, "t2", "mu3"),
]


def assert_same(found, expected, arithmetic):
    if arithmetic == "exact":
        assert found.tolist() == expected
    else:
        np.testing.assert_allclose(found, np.array(expected, dtype=float), atol=1e-12)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("name", ["eaves-1977.yaml", "eaves-1977.csv"])
def test_choices_pivots_and_figures(name, arithmetic):
    result, trace = traced(load(GALLERY / name), arithmetic, snapshots_at=[0])
    assert_same(trace.x0, [0, 1, 0], arithmetic)
    assert_same(trace.B, [[-1, 0, 0], [0, 0, -1], [3, 4, 1]], arithmetic)
    assert_same(trace.b, [0, 0, 4], arithmetic)
    assert trace.beta == [3, 4, 6]
    assert_same(trace.figure_two().matrix, FIGURE_2, arithmetic)
    assert [(p.row, p.column, p.entering, p.leaving) for p in trace.pivots] == PIVOTS
    columns = [
        [*k.x, *k.s, *k.t, *k.lam, *k.mu, k.theta] for k in [*trace.iterates, trace.direction]
    ]
    assert_same(np.array(columns).T, FIGURE_3, arithmetic)
    assert_same(result.x, [-1, 2.5, -1], arithmetic)


def test_csv_export_is_figure_3(cli):
    header, *lines = cli("trace", PAPER, "--csv", "--fractions").out.splitlines()
    assert header == "variable,0,1,2,3,4,5,6,ray"
    assert [fractions(" ".join(line.split(",")[1:])) for line in lines] == FIGURE_3


def test_json_trace(cli):
    record = cli("trace", PAPER, "--json", "--fractions").record
    assert [
        (p["row"], p["column"], p["entering"], p["leaving"]) for p in record["pivots"]
    ] == PIVOTS
    assert record["iterates"][4]["mu"] == ["0", "6/35", "1/35"]
    assert record["direction"]["t"] == ["1", "1", "1"]
    assert record["x"] == ["-1", "5/2", "-1"]


def test_trace_without_a_file_says_that_it_takes_the_paper(cli):
    ran = cli("trace", "--table")
    assert "paper's example" in ran.err
    assert "x1 0 -0.2353 -0.8 -1.143 -1.143 -1.1 -1 0" in " ".join(ran.out.split())
