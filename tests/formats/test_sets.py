"""Models with sets, sums and tables mean what they would if they were written out."""

import pytest
from support import GALLERY

from stationary_cli import InputError, load, solve

HEAD = "sets: {i: [a, b], j: [u, v, w]}\nvariables: [x[i, j]]\n"
FIT = "minimize: sum((x[p, q] - d[p, q])^2 for p in i for q in j)\n"
HOURS = "sets: {t: 1..3, k: [a, b]}\ndata:\n  d[t]: [5, 6, 7]\nvariables: [x[t]]\n"
ECONOMY = """
sets: {house: [rich, poor], good: [bread, wine]}
data:
  share[house, good]: [[0.25, 0.75], [0.5, 0.5]]
  has[house, good]: {rich: [8, 0], poor: [0, 4]}
define:
  income[h in house]: sum(p[g] * has[h, g] for g in good)
variables: [p[good]]
equations:
  market[g in good]: sum(share[h, g] * income[h] / p[g] - has[h, g] for h in house) = 0
start: 1
"""


@pytest.mark.parametrize(
    "table",
    [
        ",u,v,w\na,1,2,3\nb,4,5,6",
        "Costs\n\ni;w;V;u\nb;6,0;5;4\na;3;2;1\nSource: made up",
        ",a,b\nu,1,4\nv,2,5\nw,3,6",
        '"u","v","w"\n"a",1,2,3\n"b",4,5,6',
        "j,i,d\nu,a,1\nv,a,2\nw,a,3\nw,b,6\nv,b,5\nu,b,4",
        "a,u,1\na,v,2\na,w,3\nb,u,4\nb,v,5\nb,w,6",
        "1 2 3\n4 5 6",
    ],
)
def test_a_table_goes_by_its_labels_wide_or_long(read, write, table):
    write("d.csv", table)
    problem = read(f"{HEAD}{FIT}data:\n  d[i, j]: d.csv")
    assert problem.variables[2:4] == ("x[a, w]", "x[b, u]")
    assert solve(problem).exact.x.tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (",u,v,w\na,1,,3\nb,4,5,6", r"d\[a, v\] is missing from d.csv"),
        (",u,v,w\na,1,2,3\na,1,2,3\nb,4,5,6", r"line 3: d\[a, u\] is given twice"),
        (",u,v,ww\na,1,2,3\nb,4,5,6", r"d\[a, w\] is missing.*'ww'"),
        (",u,v,w\na,1,two,3\nb,4,5,6", r"d.csv: line 2: d\[a, v\]"),
    ],
)
def test_nothing_is_taken_for_zero(read, write, table, words):
    write("d.csv", table)
    with pytest.raises(InputError, match=words):
        read(f"{HEAD}{FIT}data:\n  d[i, j]: d.csv")


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ("sum(x[s - 1] for s in t)", r"x\[0\]"),
        ("sum(x[s] for s in k)", "k"),
        ("x[s]", "'s'"),
        ("sum(x for s in t)", "needs its indices"),
        ("sum(x[s, s] for s in t)", "ind"),
        ("sum(x[s] for s in hours)", "hours"),
    ],
)
def test_a_wrong_index_is_an_error_with_its_line(read, objective, words):
    with pytest.raises(InputError, match=f"line 5: minimize: .*{words}"):
        read(f"{HOURS}minimize: {objective}")


def test_a_huge_expansion_is_refused_before_it_is_made(read):
    with pytest.raises(InputError, match="size limit"):
        read("sets: {t: 1..100000}\nvariables: [y]\nminimize: sum(y for a in t for b in t)")


def test_conditions_lags_and_products(read):
    text = f"""{HOURS}define: {{'x[0]': 1}}
equations:
  step[s in t if s < 3]: x[s] = x[s - 1] + d[s]
  last: x[3] = prod(d[s] for s in t if not s == 2)"""
    assert solve(read(text)).x.tolist() == [6, 12, 35]


def test_an_infinite_limit_in_a_table_leaves_its_row_out(read):
    rows = "subject_to:\n  r[s in t]: 1 <= x[s] <= d[s]"
    problem = read(f"{HOURS.replace('6', 'inf')}maximize: sum(x[s] for s in t)\n{rows}\nupper: 9")
    assert solve(problem).x.tolist() == [5, 9, 7]


def test_an_economy_needs_a_numeraire_and_may_have_a_market_too_many(read):
    fixed = solve(read(f"{ECONOMY}lower: {{'p[bread]': 1}}\nupper: {{'p[bread]': 1}}"))
    assert (fixed.x, fixed.close_call) == (pytest.approx([1, 3]), False)
    free = solve(read(f"{ECONOMY}lower: 0.001"))
    assert (free.x[1] / free.x[0], free.close_call) == (pytest.approx(3), True)


@pytest.mark.parametrize("name", ["transport", "power", "cooling", "economy"])
def test_show_writes_the_model_out(name, cli, write, read):
    path = GALLERY / f"{name}.yaml"
    if name == "economy":
        path = write("e.yaml", f"{ECONOMY}lower: {{'p[bread]': 1}}\nupper: {{'p[bread]': 1}}")
    again = read(cli("show", path).out)
    assert again.variables == load(path).variables
    assert solve(again).x == pytest.approx(solve(load(path)).x)
